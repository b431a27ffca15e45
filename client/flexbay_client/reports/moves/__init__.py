"""The moves of a plan: their order, where departments wait, and why they are made."""
