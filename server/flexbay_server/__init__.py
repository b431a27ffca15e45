"""The flexbay gRPC server. Internal: its public face is the `flexbay-server` command and the RPCs."""
