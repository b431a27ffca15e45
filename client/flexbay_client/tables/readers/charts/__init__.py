"""Reads matrices: their cells, their direction, and relationship charts."""
