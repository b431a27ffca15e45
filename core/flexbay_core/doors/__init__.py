"""Free placement with doors: departments and new aisles are planned together.

`auto` is the search, and `structure` is what the driver and the evaluators see. `cycle` decides what to
anneal next, `annealing` does it, and `lp` makes the result exact. All of them build on their like in `free`.
"""
