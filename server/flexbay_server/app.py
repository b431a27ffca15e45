"""Puts the services, the pool and the metrics together."""

import asyncio
import time

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from flexbay.v1 import job_service_pb2_grpc, layout_service_pb2_grpc
from flexbay_core.model.limits import MAX_MESSAGE_BYTES
from flexbay_server.access import Tokens
from flexbay_server.interceptor import Interceptor
from flexbay_server.job_service import JobService
from flexbay_server.jobs.archive import Archive
from flexbay_server.jobs.runner import Runner
from flexbay_server.jobs.store import Store
from flexbay_server.layout_service import LayoutService
from flexbay_server.metrics import Metrics
from flexbay_server.pool.backend import Backend
from flexbay_server.pool.scheduler import Scheduler
from flexbay_server.settings import Settings
from flexbay_server.solving import Solver

SERVICES = ("flexbay.v1.LayoutService", "flexbay.v1.JobService")
OPTIONS = (
    # Otherwise a second server would silently share a busy port.
    ("grpc.so_reuseport", 0),
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
    ("grpc.max_send_message_length", -1),
    # Pings find callers that vanished without a word, whose searches would run on.
    ("grpc.keepalive_time_ms", 60_000),
)


class App:
    """A server that is not yet bound to an address. Raises StartError or StoreOpenError."""

    def __init__(self, backend: Backend, settings: Settings) -> None:
        tokens = Tokens(settings.tokens_file) if settings.tokens_file else None
        self._scheduler = Scheduler(backend)
        self.metrics = Metrics(self._scheduler)
        self._solver = Solver(self._scheduler, self.metrics)
        self._jobs = None
        if settings.data_dir is not None:
            self._jobs = Runner(Archive(Store(settings.data_dir), self.metrics), self._solver, settings)
        self._calls = Interceptor(self.metrics, tokens, settings.max_calls)
        self._health = health.aio.HealthServicer()
        self.server = grpc.aio.server(interceptors=[self._calls], options=OPTIONS)
        self._servers = [self.server]
        layout_service_pb2_grpc.add_LayoutServiceServicer_to_server(LayoutService(self._solver), self.server)
        job_service_pb2_grpc.add_JobServiceServicer_to_server(JobService(self._jobs), self.server)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self.server)
        reflection.enable_server_reflection(
            [*SERVICES, health.SERVICE_NAME, reflection.SERVICE_NAME], self.server
        )

    def add_health_server(self) -> grpc.aio.Server:
        """Return a second server, which answers health checks alone."""
        self._servers.append(grpc.aio.server(options=OPTIONS[:1]))
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._servers[-1])
        return self._servers[-1]

    async def start(self) -> None:
        """Accept calls. Health checks say NOT_SERVING until `become_ready`."""
        await self._set_health(health_pb2.HealthCheckResponse.NOT_SERVING)
        for server in self._servers:
            await server.start()

    async def become_ready(self) -> None:
        await self._scheduler.ready()
        if self._jobs is not None:
            self._jobs.start()
        await self._set_health(health_pb2.HealthCheckResponse.SERVING)

    async def stop(self, seconds: float) -> None:
        """Refuse new calls, checkpoint the jobs, and give open calls this long to end."""
        deadline = time.monotonic() + seconds
        self._calls.draining = True
        await self._health.enter_graceful_shutdown()
        self._solver.hurry(0.7 * seconds)
        if self._jobs is not None:
            await self._jobs.suspend(max(seconds, 2))
        while self._calls.open_calls.total() and time.monotonic() < deadline:
            await asyncio.sleep(0.05)
        await asyncio.gather(*(server.stop(0.5) for server in self._servers))
        await self._scheduler.backend.close()
        if self._jobs is not None:
            await self._jobs.archive.close()

    async def _set_health(self, status: int) -> None:
        for service in ("", *SERVICES):
            await self._health.set(service, status)
