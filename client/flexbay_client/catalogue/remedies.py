"""Advice that many messages share. A command prints each remedy once, after the messages."""

WRITE_A_MAP = (
    "Run `flexbay map` to write a map, a file in which you can say how each table and column is read."
)
