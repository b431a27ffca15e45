"""The `scip` evaluator: devices and fleet with a proven lower bound. `decomposition` is its entry point."""
