"""Server reflection, in both its versions. gRPC's package has only v1alpha, from which v1 differs by name."""

import contextlib
from collections.abc import Sequence

import grpc
from google.protobuf import descriptor_pb2, descriptor_pool, text_format
from grpc_reflection.v1alpha import reflection, reflection_pb2

V1 = reflection.SERVICE_NAME.replace("v1alpha", "v1")


def _describe_v1() -> None:
    """Tools ask for the description of each service that is listed."""
    pool = descriptor_pool.Default()
    old = descriptor_pb2.FileDescriptorProto()
    with contextlib.suppress(KeyError):
        pool.FindServiceByName(V1)
        return
    reflection_pb2.DESCRIPTOR.CopyToProto(old)
    old.ClearField("options")
    pool.Add(text_format.Parse(str(old).replace("v1alpha", "v1"), descriptor_pb2.FileDescriptorProto()))


def add_reflection(server: grpc.aio.Server, services: Sequence[str]) -> None:
    _describe_v1()
    names = [*services, reflection.SERVICE_NAME, V1]
    reflection.enable_server_reflection(names, server)
    handler = grpc.stream_stream_rpc_method_handler(
        reflection.aio.ReflectionServicer(names).ServerReflectionInfo,
        reflection_pb2.ServerReflectionRequest.FromString,
        reflection_pb2.ServerReflectionResponse.SerializeToString,
    )
    server.add_generic_rpc_handlers(
        [grpc.method_handlers_generic_handler(V1, {"ServerReflectionInfo": handler})]
    )
