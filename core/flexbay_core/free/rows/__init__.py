"""The engine for departments that stand in rows on both sides of a line.

Its operators push the neighbours.
"""
