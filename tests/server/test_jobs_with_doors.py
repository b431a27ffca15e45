import itertools

import pytest

from flexbay.v1 import JobState
from flexbay_client import Client
from tests.support.audit import audit
from tests.support.calls import finish, options
from tests.support.door_halls import dock, door_hall
from tests.support.servers import Server, eventually

pytestmark = pytest.mark.slow


@pytest.fixture
def instance():
    names = "abcdefghij"
    departments = {
        name: {"area": [20 + 4 * index], "max_aspect_ratio": [3]} for index, name in enumerate(names)
    }
    line = [(source, target, 10) for source, target in itertools.pairwise(["in", *names, "out"])]
    return door_hall(34, 22, departments, *line, docks=[dock("in", 0, 8), dock("out", 25, 22)])


def test_a_job_gives_the_plan_that_optimize_gives(client, instance):
    settings = options(max_evaluations=500_000, seed=3)
    solution = finish(client, client.create_job(instance, settings).id).result.solution
    audit(instance, solution)
    assert solution == client.solve(instance, settings).solution


def test_a_killed_job_goes_on_from_its_checkpoint(tmp_path, instance):
    flags = "--data-dir", tmp_path, "--checkpoint-seconds", 0.2
    with Server(*flags) as server, Client(server.address) as client:
        job_id = client.create_job(instance, options(seconds=3000)).id
        eventually(lambda: client.get_job(job_id).HasField("result"))
        eventually(lambda: client.get_job(job_id).progress.evaluations >= 1_000_000)
        before = client.get_job(job_id)
        server.process.kill()
    with Server(*flags) as server, Client(server.address) as client:
        eventually(lambda: client.get_job(job_id).progress.evaluations > before.progress.evaluations)
        job = client.cancel_job(job_id)
    assert job.state == JobState.JOB_STATE_CANCELLED
    # Only a checkpoint holds the history of the search.
    assert job.result.statistics.improvements[0].cost > before.result.solution.cost.total
    assert job.result.solution.cost.total <= before.result.solution.cost.total
    audit(instance, job.result.solution)
