"""Reads the chosen tables into an instance: lists of records, charts, flows and routings."""
