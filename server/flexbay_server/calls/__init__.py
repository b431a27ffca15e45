"""What surrounds a call before its handler: access, admission, limits on its size, and parsing."""
