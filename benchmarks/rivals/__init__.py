"""The same problems, solved as a user of another library would solve them."""
