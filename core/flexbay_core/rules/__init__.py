"""The rules on where departments stand. Each kind has one file, and one entry in `registry`.

`definition` says what a kind must provide. No other package names a kind of rule.
"""
