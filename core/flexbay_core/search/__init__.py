"""The algorithms, each a step function over a storable state, and the one driver that runs them."""
