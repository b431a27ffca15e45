"""Builds a first layout without regard to cost, or proves that there is none."""
