"""Layouts of bays: their encoding and geometry, their annealer, and their enumeration.

`auto` is the search, and `structure` is what the driver and the evaluators see.
"""
