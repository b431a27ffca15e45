"""Writes the reference pages of the manual from the sources. Each module makes one page."""
