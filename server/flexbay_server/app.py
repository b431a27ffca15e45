"""Puts the services, the pool and the metrics together."""

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from flexbay.v1 import layout_service_pb2_grpc
from flexbay_core.limits import MAX_MESSAGE_BYTES
from flexbay_server.interceptor import Interceptor
from flexbay_server.layout_service import LayoutService
from flexbay_server.metrics import Metrics
from flexbay_server.pool.backend import Backend
from flexbay_server.pool.scheduler import Scheduler
from flexbay_server.solving import Solver

OPTIONS = (
    # Otherwise a second server would silently share a busy port.
    ("grpc.so_reuseport", 0),
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
    ("grpc.max_send_message_length", -1),
)


class App:
    """A server that is not yet bound to an address."""

    def __init__(self, backend: Backend) -> None:
        self.scheduler = Scheduler(backend)
        self.metrics = Metrics(self.scheduler)
        self.solver = Solver(self.scheduler, self.metrics)
        self.server = grpc.aio.server(interceptors=[Interceptor(self.metrics)], options=OPTIONS)
        self._health = health.aio.HealthServicer()
        self._services = ["flexbay.v1.LayoutService"]
        layout_service_pb2_grpc.add_LayoutServiceServicer_to_server(LayoutService(self.solver), self.server)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self.server)

    async def start(self) -> None:
        """Accept calls. Health checks say NOT_SERVING until `become_ready`."""
        names = [*self._services, health.SERVICE_NAME, reflection.SERVICE_NAME]
        reflection.enable_server_reflection(names, self.server)
        await self._set_health(health_pb2.HealthCheckResponse.NOT_SERVING)
        await self.server.start()

    async def become_ready(self) -> None:
        await self.scheduler.ready()
        await self._set_health(health_pb2.HealthCheckResponse.SERVING)

    async def stop(self, grace: float) -> None:
        await self._health.enter_graceful_shutdown()
        await self.server.stop(grace)
        await self.scheduler.backend.close()

    async def _set_health(self, status: int) -> None:
        for service in ("", *self._services):
            await self._health.set(service, status)
