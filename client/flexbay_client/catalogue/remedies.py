"""Advice that many messages share. A command prints each remedy once, after the messages."""

WRITE_A_MAP = (
    "In a map, you can say how each table and column is read. If you have none yet, `flexbay map` writes one."
)
