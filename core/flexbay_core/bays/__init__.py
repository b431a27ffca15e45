"""Layouts of bays: their rows and genes, their annealer, and their enumeration."""
