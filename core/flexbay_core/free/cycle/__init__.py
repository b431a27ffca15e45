"""The cycles of the search: what to anneal next and by which engine, and what becomes of the result."""
