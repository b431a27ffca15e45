"""What all searches share: a storable state, a step that advances it, and the one driver that runs them.

A *step* is one task on a worker. An *iteration* tries one neighbour of a layout, and counts as an evaluation.
A *cycle* is one run of simulated annealing, from hot to cold.
"""
