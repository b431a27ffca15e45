"""Reads what is known about parts: their routings, their demand and their bill of materials."""
