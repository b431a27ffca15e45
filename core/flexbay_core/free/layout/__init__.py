"""A free layout as data: its messages, its feasibility, and its stages and segments over the periods."""
