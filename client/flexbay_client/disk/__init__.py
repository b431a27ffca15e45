"""Access to the disk: reading a file's bytes or text, and writing a file completely or not at all."""
