"""What all searches share: a step function over a storable state, and the one driver that runs it."""
