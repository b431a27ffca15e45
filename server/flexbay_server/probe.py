"""A container's health check: exits with 0 if the server that the FLEXBAY_* variables describe is serving."""

import sys
from typing import Any

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from flexbay_server.settings import Settings, split_address

LOOPBACK_FOR = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}


def main() -> None:
    settings = Settings()
    host, port = split_address(settings.listen)
    address = f"{LOOPBACK_FOR[host]}:{port}" if host in LOOPBACK_FOR else settings.listen
    with grpc.insecure_channel(address) as channel:
        try:
            stub: Any = health_pb2_grpc.HealthStub(channel)
            reply = stub.Check(health_pb2.HealthCheckRequest(), timeout=3)
        except grpc.RpcError as error:
            sys.exit(f"unhealthy: {error.code().name}")
    sys.exit(0 if reply.status == reply.SERVING else "unhealthy: not serving")


if __name__ == "__main__":
    main()
