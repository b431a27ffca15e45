import json
import os
import re
import socket
import ssl
import subprocess
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
import trustme
from google.protobuf import message_factory
from google.protobuf.json_format import ParseDict
from openapi_schema_validator import OAS30Validator
from openapi_spec_validator import validate

from flexbay import v1
from flexbay_client import Client, Credentials, InputError
from flexbay_server.http.routes import ROUTES
from tests.support.calls import code_of, finish, options
from tests.support.plants import CART, ROOT, flows, layout, three_rooms
from tests.support.servers import Server, eventually, failed_start, needs
from tests.support.web import body, events_of, faults_of, http_client

PLANT = three_rooms(devices=[CART])
SHORT = options(max_evaluations=3000)
TOKENS = {"erp": "e" * 20, "mes": "m" * 20}


@pytest.fixture(scope="module")
def web(server):
    with http_client(server) as connected:
        yield connected


def test_every_route_answers_as_its_rpc_and_as_the_description_says(web, client):
    description = web.get("/openapi.json").json()
    called = set()
    validate(description)

    def call(method, request=None, job_id="", **query):
        route = next(each for each in ROUTES if each.method == method)
        response = web.request(
            route.verb, route.path.format(id=job_id), json=request and body(request), params=query
        )
        assert response.status_code == 200, response.text
        called.add(route)
        if method == "WatchJob":
            return [ParseDict(data, v1.JobEvent()) for _, data in events_of(response)]
        schema = description["paths"][route.path][route.verb.lower()]["responses"]["200"]["content"][
            "application/json"
        ]["schema"]
        OAS30Validator(schema | {"components": description["components"]}).validate(response.json())
        kind = v1.Result if method == "Optimize" else message_factory.GetMessageClass(route.rpc.output_type)
        return ParseDict(response.json(), kind())

    faulty = three_rooms(periods=[{"flows": flows(("a", "x", -1))}])
    assert list(call("Validate", v1.ValidateRequest(instance=faulty)).faults) == client.validate(faulty) != []
    solution = client.evaluate(PLANT, layout("ab|c")).solution
    assert call("Evaluate", v1.EvaluateRequest(instance=PLANT, layout=layout("ab|c"))).solution == solution
    assert call(
        "EvaluateRisk", v1.EvaluateRiskRequest(instance=PLANT, solution=solution)
    ) == client.evaluate_risk(PLANT, solution)
    assert (
        call("Optimize", v1.OptimizeRequest(instance=PLANT, options=SHORT)).solution
        == client.solve(PLANT, SHORT).solution
    )
    named = three_rooms(name="over HTTP & so on")
    job = finish(client, call("CreateJob", v1.CreateJobRequest(instance=named, options=SHORT)).id)
    assert call("GetJob", job_id=job.id, include_request="true") == client.get_job(
        job.id, include_request=True
    )
    listed = call("ListJobs", instance_name=named.name, states=["succeeded", "JOB_STATE_FAILED"], pageSize=5)
    assert list(listed.jobs) == list(client.list_jobs(instance_name=named.name)) != []
    assert call("WatchJob", job_id=job.id) == list(client.watch_job(job.id))
    assert call("CancelJob", job_id=job.id) == client.cancel_job(job.id)
    call("DeleteJob", job_id=job.id)
    assert code_of(client.get_job, job.id) == "NOT_FOUND"
    assert web.get(f"/v1/jobs/{job.id}").status_code == 404
    assert called == set(ROUTES)


def test_a_search_streams_if_asked_and_ends_when_its_caller_hangs_up(web, server, example):
    accept = {"accept": "text/event-stream"}
    request = body(v1.OptimizeRequest(instance=example, options=options(seconds=0.5)))
    kinds = [
        next(iter(data)) for _, data in events_of(web.post("/v1/optimize", json=request, headers=accept))
    ]
    assert {*kinds} == {"progress", "incumbent", "result"}
    assert kinds[-1] == "result"
    request["options"]["timeLimit"] = "3000s"
    for headers in (accept, {}):
        before = server.metric("flexbay_rpcs_total", method="Optimize", code="CANCELLED")
        try:
            with web.stream(
                "POST", "/v1/optimize", json=request, headers=headers, timeout=60 if headers else 0.4
            ) as response:
                next(response.iter_lines())
        except httpx.ReadTimeout:
            pass
        eventually(
            lambda before=before: (
                server.metric("flexbay_rpcs_total", method="Optimize", code="CANCELLED") > before
            )
        )
        assert eventually(lambda: server.metric("flexbay_busy_workers") == 0)


def test_keys_and_event_ids_work_as_headers(web, client):
    request = body(v1.CreateJobRequest(instance=PLANT, options=SHORT))
    ids = {
        web.post("/v1/jobs", json=request, headers={"Idempotency-Key": key}).json()["id"]
        for key in ("k 1", '"k 1"')
    }
    job = finish(client, client.create_job(PLANT, SHORT, idempotency_key="k 1").id)
    assert ids == {job.id}
    assert (
        web.post("/v1/jobs", json=request | {"options": {}}, headers={"Idempotency-Key": "k 1"}).status_code
        == 409
    )
    assert faults_of(
        web.post("/v1/jobs", json=request | {"idempotencyKey": "a"}, headers={"Idempotency-Key": "b"})
    )

    def after(sequence):
        return web.get(f"/v1/jobs/{job.id}/events?after_sequence=0", headers={"Last-Event-ID": str(sequence)})

    assert [number for number, _ in events_of(after(1))] == list(map(str, range(2, job.last_sequence + 1)))
    assert [after(each).status_code for each in (job.last_sequence, 999, "x")] == [204, 400, 400]


def test_errors_name_every_field(web, client):
    faulty = three_rooms(periods=[{"flows": flows(*[("a", "ü" * 150, 1)] * 300)}])
    found = faults_of(
        web.post("/v1/optimize", json={"instance": body(faulty)}, headers={"accept": "text/event-stream"})
    )
    with pytest.raises(InputError) as caught:
        client.solve(faulty)
    assert len(found) == 300
    assert found[0] == (caught.value.faults[0].field, caught.value.faults[0].description)
    odd = {"instance": {"flor": {}, "departments": [{"area": 3, "name": 7}]}, "evaluator": 1.5}
    assert [field for field, _ in faults_of(web.post("/v1/evaluate", json=odd))] == [
        "instance.flor",
        "instance.departments[0].area",
        "instance.departments[0].name",
        "evaluator",
    ]
    for content in (
        b"",
        b"{",
        b"[]",
        b"\xff",
        b'{"a": 1, "a": 2}',
        b"[" * 99_999,
        b'{"instance": {"name": "\\ud800"}}',
        b"{}," * (4 << 20),
    ):
        assert faults_of(
            web.post("/v1/validate", content=content, headers={"content-type": "application/json"})
        )
    for query in ("pagesize=1", "page_size=x", "page_size=1&page_size=2", "states=done"):
        assert faults_of(web.get(f"/v1/jobs?{query}"))
    lost = web.get("/v1/nothing"), web.put("/v1/jobs")
    assert [(each.status_code, each.json()["code"]) for each in lost] == [(404, 5), (405, 12)]
    assert all(answer.headers["x-request-id"] for answer in lost)
    for path in ("/v1/jobs", "/v1/nothing", "/healthz"):
        assert web.get(path, headers={"x-request-id": "order-1"}).headers["x-request-id"] == "order-1"


@pytest.mark.parametrize("framing", [f"Content-Length: {1 << 40}", "Transfer-Encoding: chunked"])
def test_a_body_past_the_limit_is_refused_before_its_end(web, framing):
    lines = "POST /v1/validate HTTP/1.1", "Host: localhost", "Content-Type: application/json", framing, "\r\n"
    with socket.create_connection(("127.0.0.1", web.base_url.port), 60) as link:
        link.sendall("\r\n".join(lines).encode())
        for _ in range(65 * ("chunked" in framing)):
            link.sendall(b"100000\r\n" + b" " * (1 << 20) + b"\r\n")
        assert link.recv(12) == b"HTTP/1.1 413"


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        (
            {
                "origin": "http://localhost:7",
                "host": "localhost:7",
                "content-type": "application/json; charset=UTF-8",
            },
            200,
        ),
        ({"origin": "http://elsewhere.invalid"}, 403),
        ({"origin": "http://127.0.0.1:1"}, 403),
        ({"origin": "null"}, 403),
        ({"host": "elsewhere.invalid"}, 403),
        ({"content-type": "text/plain"}, 415),
        ({"content-type": "application/json; charset=latin-1"}, 415),
        ({"content-encoding": "gzip"}, 415),
    ],
)
def test_a_page_of_another_site_cannot_call(web, headers, status):
    assert web.post("/v1/validate", json={}, headers=headers).status_code == status


def test_tokens_certificates_limits_and_the_drain_are_those_of_grpc(tmp_path, example):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(own := tmp_path / "own")
    (tmp_path / "tokens").write_text("".join(f"{name} {token}\n" for name, token in TOKENS.items()))
    flags = (
        "--tokens-file",
        tmp_path / "tokens",
        "--tls-cert",
        own,
        "--tls-key",
        own,
        "--tls-client-ca",
        tmp_path / "ca",
    )
    contexts = [ssl.create_default_context(cafile=tmp_path / "ca") for _ in range(2)]
    contexts[0].load_cert_chain(own)
    credentials = Credentials(token=TOKENS["erp"], ca_file=tmp_path / "ca", cert_file=own, key_file=own)
    erp, mes = ({"authorization": f"Bearer {token}"} for token in TOKENS.values())
    with (
        Server(*flags, "--data-dir", tmp_path, "--max-calls", 1, "--drain-seconds", 1) as server,
        http_client(server, "https", verify=contexts[0]) as web,
        http_client(server, "https", verify=contexts[1]) as stranger,
        Client(server.address, credentials=credentials) as client,
        ThreadPoolExecutor(1) as thread,
    ):
        with pytest.raises(httpx.TransportError):
            stranger.get("/healthz")
        assert web.get("/healthz").json() == {"status": "SERVING"}
        for verb, path in [("GET", "/openapi.json"), *(route[:2] for route in ROUTES)]:
            for headers in ({}, {"authorization": "Bearer " + "x" * 20}, {"authorization": TOKENS["erp"]}):
                refused = web.request(verb, path.format(id="x"), json={}, headers=headers)
                assert refused.status_code == 401
                assert refused.headers["www-authenticate"] == "Bearer"
        job = finish(client, client.create_job(PLANT, SHORT).id)
        assert [web.get(f"/v1/jobs/{job.id}", headers=each).status_code for each in (erp, mes)] == [200, 404]
        request = body(v1.OptimizeRequest(instance=example, options=options(seconds=3000)))
        search = thread.submit(web.post, "/v1/optimize", json=request, headers=erp)
        eventually(lambda: server.metric("flexbay_busy_workers") == 2)
        second = web.post("/v1/optimize", json=request, headers=erp)
        assert second.status_code == 429
        assert second.headers["retry-after"] == "1"
        assert code_of(client.solve, PLANT) == "RESOURCE_EXHAUSTED"
        server.process.terminate()
        eventually(lambda: web.get("/healthz").status_code == 503)
        assert search.result(60).json()["status"] == "STATUS_FEASIBLE"
        assert server.process.wait(60) == 0
    assert all("time" in json.loads(line) for line in server.lines)


def test_http_beyond_loopback_needs_a_guard_and_a_free_port(web):
    assert failed_start("--http-listen", "0.0.0.0:0")[1].startswith("flexbay-server: --http-listen: Anyone")
    assert failed_start("--http-listen", f"127.0.0.1:{web.base_url.port}")[0] == 3


@pytest.mark.slow
@needs("curl")
def test_the_documented_curl_lines(web):
    script = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "http.md").read_text(), re.DOTALL)[1]
    script = script.replace("127.0.0.1:8080", f"127.0.0.1:{web.base_url.port}")
    done = subprocess.run(
        ["bash", "-euc", script], cwd=ROOT, capture_output=True, text=True, env=os.environ | {"no_proxy": "*"}
    )
    assert done.returncode == 0, done.stderr
    assert re.search(
        r'"faults": \[\].*STATUS_FEASIBLE.*data: {"incumbent".*id: 1\n.*JOB_STATE_SUCCEEDED',
        done.stdout,
        re.DOTALL,
    )
