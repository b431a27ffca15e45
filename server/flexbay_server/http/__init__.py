"""The same calls as JSON over HTTP."""
