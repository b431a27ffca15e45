"""Searches that are stored, and resumed after a restart."""
