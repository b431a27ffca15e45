"""A table while it is read: its rows of data, and the records that they stand for."""
