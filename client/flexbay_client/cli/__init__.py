"""The `flexbay` command."""
