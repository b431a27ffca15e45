"""What a release stored still opens, and what was written against it still runs.

Each folder here is named after a released commit, and holds what `record.py` made with it.
"""

import contextlib
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from flexbay.v1 import JobState
from flexbay_client import Client, read_instance
from flexbay_client.files.json_messages import read_result
from flexbay_server.jobs.store import Store
from tests.support.audit import audit
from tests.support.calls import finish
from tests.support.servers import ENVIRONMENT, Server, flexbay

pytestmark = pytest.mark.parametrize(
    "release",
    [path.parent for path in Path(__file__).parent.glob("*/jobs.sqlite")],
    ids=lambda path: path.name,
)


def test_its_program_runs(release, server):
    command = [sys.executable, release / "program.py", server.address, server.metrics_address]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=300, env=ENVIRONMENT)
    assert ended.returncode == 0, ended.stderr


def test_its_tables_read_as_before(release):
    for name in (
        "plant.xlsx",
        "existing-plant.xlsx",
        "existing-plant.ods",
        "existing-plant",
        "template.xlsx",
    ):
        assert read_instance(release / name) == read_instance((release / name).with_suffix(".json"))


@pytest.mark.parametrize("name", ["plant", "existing-plant"])
def test_its_results_keep_their_meaning(release, name, server, client, tmp_path):
    paths = release / f"{name}.json", release / f"{name}.result.json"
    instance, stored = read_instance(paths[0]), read_result(paths[1]).solution
    again = client.evaluate(instance, stored.layout, gap=0.1).solution
    assert [plan.placements for plan in again.periods] == [plan.placements for plan in stored.periods]
    assert client.evaluate_risk(instance, stored, variation=0).mean_cost == approx(stored.cost.total)
    ended = flexbay("report", *paths, "--output", tmp_path / "plan.html", "--server", server.address)
    assert (ended.returncode, "warning" in ended.stderr) == (0, False)


def test_its_jobs_open_whole_and_go_on_from_their_checkpoints(release, tmp_path):
    shutil.copy(release / "jobs.sqlite", tmp_path)
    with Server("--data-dir", tmp_path, "--max-running-jobs", 4) as server, Client(server.address) as client:
        ids = [job.id for job in client.list_jobs()]
        after = [finish(client, each) for each in ids]
        histories = [list(client.watch_job(each)) for each in ids]
    (pristine := tmp_path / "pristine").mkdir()
    shutil.copy(release / "jobs.sqlite", pristine)
    with contextlib.closing(Store(pristine)) as store:
        before = [store.get(None, each, True) for each in ids]
    kinds = sorted(job.idempotency_key.split()[0] for job in before)
    assert kinds == ["cancelled", "finished", *["half-run"] * 3, "queued"]
    for old, new, events in zip(before, after, histories, strict=True):
        assert [event.sequence for event in events] == list(range(1, new.last_sequence + 1))
        if old.HasField("end_time"):
            assert (new.state, new.result, new.end_time) == (old.state, old.result, old.end_time)
            continue
        assert new.state == JobState.JOB_STATE_SUCCEEDED
        audit(old.request.instance, new.result.solution)
        if old.state == JobState.JOB_STATE_RUNNING:
            assert new.result.solution.cost.total <= old.result.solution.cost.total
            # Only a checkpoint that was read knows of the search's beginning.
            assert new.result.statistics.improvements[0].elapsed.seconds < old.progress.elapsed.seconds
