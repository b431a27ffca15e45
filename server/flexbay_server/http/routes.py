"""Which route is which RPC."""

from typing import Any, NamedTuple

from flexbay.v1 import job_service_pb2, layout_service_pb2

_RPCS = {
    rpc.name: rpc
    for file in (layout_service_pb2, job_service_pb2)
    for service in file.DESCRIPTOR.services_by_name.values()
    for rpc in service.methods
}


class Route(NamedTuple):
    verb: str
    path: str
    method: str
    # A header that may stand for a field of the request.
    header: tuple[str, str] | None = None

    @property
    def rpc(self) -> Any:
        return _RPCS[self.method]

    @property
    def has_body(self) -> bool:
        """Otherwise the request's fields are in the path and the query."""
        return "instance" in self.rpc.input_type.fields_by_name


ROUTES = (
    Route("POST", "/v1/validate", "Validate"),
    Route("POST", "/v1/evaluate", "Evaluate"),
    Route("POST", "/v1/risk", "EvaluateRisk"),
    Route("POST", "/v1/optimize", "Optimize"),
    Route("POST", "/v1/jobs", "CreateJob", ("Idempotency-Key", "idempotency_key")),
    Route("GET", "/v1/jobs", "ListJobs"),
    Route("POST", "/v1/jobs/{id}:cancel", "CancelJob"),
    Route("GET", "/v1/jobs/{id}", "GetJob"),
    Route("DELETE", "/v1/jobs/{id}", "DeleteJob"),
    Route("GET", "/v1/jobs/{id}/events", "WatchJob", ("Last-Event-ID", "after_sequence")),
)
