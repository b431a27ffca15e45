"""Packs machines and other departments into a tight floor, by straight cuts and with backtracking.

It ignores all costs and rules. It is for a floor on which annealing finds no plan.
"""
