"""Devices and fleet for given distances. Numbers in brackets are equations of Erik and Kuvvetli (2024)."""
