"""Reading a file's bytes and text, and writing a file so that it is whole or unchanged."""
