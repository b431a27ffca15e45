"""From an Instance to a Problem: checks, limits and arrays."""
