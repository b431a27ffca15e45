"""The kinds of table, and how each is read into an instance."""
