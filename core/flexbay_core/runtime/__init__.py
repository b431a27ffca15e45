"""Tools that know nothing of layouts: compiled kernels, random numbers, tasks on workers, and solvers."""
