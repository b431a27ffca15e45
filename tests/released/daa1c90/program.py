"""A user's program, written against the release daa1c90. It never changes, and must keep working.

Usage: program.py ADDRESS METRICS_ADDRESS
"""

import asyncio
import json
import subprocess
import sys
import tempfile
import urllib.request
from datetime import timedelta
from pathlib import Path

import grpc

from flexbay.v1 import Chromosome, Evaluator, JobState, OptimizeOptions, Status, result_pb2
from flexbay.v1.instance_pb2 import Instance
from flexbay.v1.layout_pb2 import Bay, Layout, PeriodLayout
from flexbay.v1.layout_service_pb2 import ValidateRequest
from flexbay.v1.layout_service_pb2_grpc import LayoutServiceStub
from flexbay_client import (
    AsyncClient,
    Client,
    Credentials,
    FlexbayError,
    InputError,
    ServerError,
    read_instance,
)

HERE = Path(__file__).parent
QUICK = OptimizeOptions(max_evaluations=20_000, seed=1, workers=1, time_limit=timedelta(seconds=60))
METRICS = """solve_duration_seconds evaluations_total infeasible_evaluations_total rpcs_total workers
busy_workers queue_depth lost_tasks_total store_errors_total jobs"""


def plan(client):
    for name in ("plant.json", "existing-plant.json"):
        plant = read_instance(HERE / name, decimal=".", encoding="utf-8")
        assert client.validate(plant, timeout=60) == []
        *_, last = client.optimize(plant, QUICK, timeout=120)
        solution = last.result.solution
        assert all(period.bays or period.keep_current for period in solution.layout.periods)
        assert isinstance(solution.periods[0].placements[0], result_pb2.Placement)
        priced = client.evaluate(
            plant, solution.layout, evaluator=Evaluator.EVALUATOR_SCIP, time_limit=1, gap=0.1
        )
        assert priced.solution.cost.rearrangement == solution.cost.rearrangement
        risk = client.evaluate_risk(plant, solution, variation=0.1, correlation=0.5, samples=50, seed=1)
        assert risk.cost_p05 < risk.cost_p95


def price(client):
    rooms = Instance(
        floor={"width": 6, "height": 4},
        departments=[{"name": name, "area": [8]} for name in "abc"],
        periods=[{"flows": [{"source": "a", "target": "b", "amount": 10}]}],
    )
    layout = Layout(periods=[PeriodLayout(bays=[Bay(departments=["a", "b"]), Bay(departments=["c"])])])
    assert client.evaluate(rooms, layout).solution.cost.total == 20
    genes = [Chromosome(periods=[{"genes": [1.1, 1.2, 2.0]}])]
    assert [
        each.cost for each in client.evaluate_stream(rooms, genes, evaluator=Evaluator.EVALUATOR_FAST)
    ] == [20]
    assert client.solve(rooms, QUICK).status in (Status.STATUS_OPTIMAL, Status.STATUS_FEASIBLE)
    return rooms


def keep_a_job(client, rooms):
    job = client.create_job(rooms, QUICK, idempotency_key="released program")
    assert list(client.watch_job(job.id, after_sequence=0))[-1].state == JobState.JOB_STATE_SUCCEEDED
    assert client.get_job(job.id, include_request=True).request.instance == rooms
    assert job.id in [each.id for each in client.list_jobs(states=[JobState.JOB_STATE_SUCCEEDED])]
    client.cancel_job(job.id)
    client.delete_job(job.id)
    return job.id


def failure_of(call, *arguments):
    try:
        call(*arguments)
    except FlexbayError as error:
        return error


async def validate(address, rooms):
    async with AsyncClient(address) as client:
        return await client.validate(rooms)


def run_commands(address, folder):
    def flexbay(words, *paths):
        command = [Path(sys.executable).parent / "flexbay", *words.split(), *paths, "--server", address]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    flags = "--algorithm auto --max-evaluations 9000 --time-limit 60 --seed 2 --workers 1 --gap 0.01 --json"
    files = HERE / "plant.xlsx", "--start", HERE / "plant.result.json", "--output", folder / "plan.json"
    result = json.loads(flexbay(f"solve {flags}", *files))
    assert result["solution"]["layout"]["periods"][0]["bays"][0]["departments"]
    assert "total cost" in flexbay("evaluate --evaluator fast", HERE / "plant.json", folder / "plan.json")


def main(address, metrics_address):
    with Client(address, credentials=Credentials()) as client:
        plan(client)
        rooms = price(client)
        missing = failure_of(client.get_job, keep_a_job(client, rooms))
        assert isinstance(missing, ServerError)
        assert (missing.code, missing.retry_after) == (grpc.StatusCode.NOT_FOUND, None)
        refused = failure_of(client.solve, Instance())
        assert isinstance(refused, InputError)
        assert refused.faults[0].field == "instance.departments"
    assert asyncio.run(validate(address, rooms)) == []
    with grpc.insecure_channel(address) as channel:
        assert not LayoutServiceStub(channel).Validate(ValidateRequest(instance=rooms)).faults
    with tempfile.TemporaryDirectory() as folder:
        run_commands(address, Path(folder))
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    page = opener.open(f"http://{metrics_address}/metrics").read().decode()
    assert all(f"# TYPE flexbay_{name} " in page for name in METRICS.split())


if __name__ == "__main__":
    main(*sys.argv[1:])
