"""Worker processes, and the fair sharing of them."""
