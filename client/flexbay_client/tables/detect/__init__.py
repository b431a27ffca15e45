"""Finds the tables on each sheet, decides their kinds, and selects those that are read."""
