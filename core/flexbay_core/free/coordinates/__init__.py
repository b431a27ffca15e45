"""The general engine: simulated annealing on the departments' centres and sides."""
