"""The parts of `record.py`, one module for each kind of thing that a release stores.

They run with the release's packages and its `tests.support`. So they import each other by relative names.
"""
