"""The messages of the flexbay API; see `flexbay.v1`."""
