"""The catalogue of what the file readers say: each error and warning has a code and a template.

`template` defines both, and `remedies` holds the advice that many messages share. The other modules hold
the templates, by subject.
"""
