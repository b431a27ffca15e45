"""The editor in the browser: a page, and the loopback service behind it."""
