"""A container's health check: exits with 0 if the server at FLEXBAY_HEALTH_LISTEN is serving."""

import os
import sys
from typing import Any

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc


def main() -> None:
    address = os.environ.get("FLEXBAY_HEALTH_LISTEN", "127.0.0.1:50051")
    with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
        stub: Any = health_pb2_grpc.HealthStub(channel)
        try:
            reply = stub.Check(health_pb2.HealthCheckRequest(), timeout=3)
        except grpc.RpcError as error:
            sys.exit(f"unhealthy: {error.code().name}")
    sys.exit(0 if reply.status == reply.SERVING else "unhealthy: not serving")


if __name__ == "__main__":
    main()
