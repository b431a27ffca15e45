"""A user's program that calls the release 22c7bf1 over HTTP. It never changes, and must keep working.

Usage: http_program.py HTTP_ADDRESS
"""

import json
import sys
import urllib.error
import urllib.request
from pathlib import Path

INSTANCE = json.loads((Path(__file__).parent / "workshop.json").read_text())
SEARCH = {"instance": INSTANCE, "options": {"maxEvaluations": "50000", "seed": 1, "time_limit": "60s"}}
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def send(method, path, body=None, headers=None):
    """Return the status, the headers and the text of the answer."""
    request = urllib.request.Request(f"http://{sys.argv[1]}{path}", method=method, headers=headers or {})
    if method == "POST":
        request.data = json.dumps(body or {}).encode()
        request.add_header("Content-Type", "application/json")
    try:
        with OPENER.open(request, timeout=120) as answer:
            return answer.status, answer.headers, answer.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.headers, error.read().decode()


def call(method, path, body=None, headers=None):
    status, _, text = send(method, path, body, headers)
    assert status == 200, text
    return json.loads(text)


def values_of(field, event_stream):
    prefix = f"{field}: "
    return [line.removeprefix(prefix) for line in event_stream.splitlines() if line.startswith(prefix)]


def plan():
    assert call("POST", "/v1/validate", {"instance": INSTANCE})["faults"] == []
    result = call("POST", "/v1/optimize", SEARCH)
    assert result["status"] == "STATUS_FEASIBLE"
    assert isinstance(result["statistics"]["evaluations"], str)
    solution = result["solution"]

    evaluation = {"instance": INSTANCE, "layout": solution["layout"], "evaluator": "fast"}
    assert call("POST", "/v1/evaluate", evaluation)["solution"]["layout"] == solution["layout"]
    risk = call("POST", "/v1/risk", {"instance": INSTANCE, "solution": solution, "samples": 50})
    assert risk["cost_p05"] < risk["cost_p95"]

    _, _, stream = send("POST", "/v1/optimize", SEARCH, {"Accept": "text/event-stream"})
    assert json.loads(values_of("data", stream)[-1])["result"]["solution"]["cost"]["total"] > 0


def keep_a_job():
    key = {"Idempotency-Key": "released HTTP program"}
    job_id = call("POST", "/v1/jobs", SEARCH, key)["id"]
    assert call("POST", "/v1/jobs", SEARCH, key)["id"] == job_id
    path = f"/v1/jobs/{job_id}"

    _, _, stream = send("GET", f"{path}/events?after_sequence=0")
    assert json.loads(values_of("data", stream)[-1])["state"] == "JOB_STATE_SUCCEEDED"
    last_event = values_of("id", stream)[-1]
    assert send("GET", f"{path}/events", headers={"Last-Event-ID": last_event})[0] == 204

    assert call("GET", f"{path}?include_request=true")["request"]["instance"]["name"] == INSTANCE["name"]
    page = call("GET", "/v1/jobs?states=succeeded&page_size=100")
    assert job_id in [job["id"] for job in page["jobs"]]
    send("POST", f"{path}:cancel")
    call("DELETE", path)
    assert send("GET", path)[0] == 404


def fail():
    status, headers, text = send("POST", "/v1/optimize", {"instance": {}})
    error = json.loads(text)
    assert status == 400
    assert headers["X-Request-Id"]
    assert error["code"] == 3
    assert error["details"][0]["field_violations"][0]["field"] == "instance.departments"


if __name__ == "__main__":
    assert send("GET", "/healthz")[0] == 200
    assert "/v1/optimize" in call("GET", "/openapi.json")["paths"]
    plan()
    keep_a_job()
    fail()
