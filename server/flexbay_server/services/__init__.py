"""The handlers of the RPCs. They are thin, and serve both gRPC and HTTP."""
