"""Chooses the devices and the fleet for given distances.

`heuristic` is the `fast` evaluator, and `exact` is the `scip` evaluator. Both use the modules here.
A *load* is working time in units of one device's period. A *time price* is the Lagrange multiplier of a
type's working time. Numbers in brackets are equations of Erik and Kuvvetli (2024).
"""
