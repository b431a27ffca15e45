"""The cycles of the search with doors: what to anneal next, and what becomes of the result."""
