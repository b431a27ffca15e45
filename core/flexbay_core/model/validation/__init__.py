"""Finds all that is wrong with an Instance. `instance` calls the other modules, one for each subject."""
