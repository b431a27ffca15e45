"""Experiments over the RPCs, and made-up plants to run them on."""
