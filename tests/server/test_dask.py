import asyncio
import contextlib

import distributed
import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc

from benchmarks.cluster import dask_cluster
from flexbay.v1 import Evaluator
from flexbay_client import Client, read_instance
from flexbay_client.studies.generator import Shape, generate
from flexbay_core.model.problem import build_problem
from flexbay_server.pool import dask_link
from flexbay_server.pool.backend import WorkerLostError
from flexbay_server.pool.dask_cluster import DaskCluster
from flexbay_server.pool.scheduler import MAX_TRIES, Scheduler
from tests.support import tasks
from tests.support.audit import audit
from tests.support.calls import options
from tests.support.door_halls import random_door_hall
from tests.support.plants import EXISTING, ROOT, layout, random_chromosome, three_rooms
from tests.support.servers import Server, eventually, free_port

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cluster():
    with dask_cluster(PYTHONPATH=str(ROOT)) as running:
        yield running


@pytest.fixture(scope="module")
def farm(cluster):
    with Server("--dask-scheduler", cluster[0]) as server, Client(server.address) as client:
        eventually(lambda: server.metric("flexbay_workers") == 2, 120)
        yield server, client


def workers_of(cluster):
    return [each for each in cluster[1].children() if "spawn_main" in " ".join(each.cmdline())]


def on_cluster(cluster, scenario):
    async def main():
        scheduler = Scheduler(DaskCluster(cluster[0]))
        await scheduler.ready()
        try:
            return await asyncio.wait_for(scenario(scheduler.share()), 120)
        finally:
            await scheduler.backend.close()

    return asyncio.run(main())


def test_the_cluster_gives_what_local_workers_give(farm, client, example):
    server, remote = farm
    chromosomes = [random_chromosome(example, seed) for seed in range(3000)]
    streams = [
        each.evaluate_stream(example, chromosomes, evaluator=Evaluator.EVALUATOR_FAST)
        for each in (remote, client)
    ]
    assert list(streams[0]) == list(streams[1])
    assert not server.workers()


def test_each_worker_unpacks_a_problem_once(farm, cluster):
    async def scenario(share):
        problem = build_problem(three_rooms())
        return await asyncio.gather(*(share.run(tasks.nap, problem, 0.05) for _ in range(20)))

    seen = set(on_cluster(cluster, scenario))
    assert len(seen) == len({process for process, _ in seen}) == 2


@pytest.mark.parametrize("is_reachable", [True, False])
def test_reports_errors_and_halts_pass_with_and_without_a_direct_way(
    farm, cluster, tmp_path, monkeypatch, is_reachable
):
    async def refuse(*_, **__):
        raise OSError("A firewall is in the way.")

    async def scenario(share):
        problem = build_problem(three_rooms())
        heard = []
        assert await share.run(tasks.count_aloud, problem, 5, long=True, on_report=heard.append) == 5
        assert heard == [0, 1, 2, 3, 4]
        with pytest.raises(RuntimeError, match="This task always fails"):
            await share.run(tasks.fail, problem)
        note = tmp_path / "note"
        runs = asyncio.Event()
        call = asyncio.create_task(
            share.run(tasks.wait_for_halt, problem, note, on_report=lambda _: runs.set())
        )
        await runs.wait()
        assert not note.exists()
        call.cancel()
        while not note.exists():
            await asyncio.sleep(0.01)

    if not is_reachable:
        monkeypatch.setattr(dask_link, "connect", refuse)
    on_cluster(cluster, scenario)


def test_scip_streams_from_the_cluster_and_stops_when_cancelled(farm, cluster):
    instance, _ = generate(Shape(5, 2, max_bays=3, devices=0), 1)
    events = farm[1].optimize(instance, options("exact", seconds=3000, evaluator="EVALUATOR_MINLP"))
    audit(instance, next(event.incumbent for event in events if event.HasField("incumbent")))
    events.close()
    assert eventually(lambda: all(worker.cpu_percent(0.3) < 25 for worker in workers_of(cluster)))


def test_a_killed_worker_costs_a_search_nothing(farm, cluster, client, example):
    server, remote = farm
    settings = options(max_evaluations=1_500_000)
    events = remote.optimize(example, settings)
    next(events)
    workers_of(cluster)[0].kill()
    assert list(events)[-1].result.solution == client.solve(example, settings).solution
    eventually(lambda: server.metric("flexbay_workers") == 2, 60)


def test_a_task_that_always_kills_its_worker_fails(tmp_path):
    async def scenario(share):
        with pytest.raises(WorkerLostError):
            await share.run(tasks.die, build_problem(three_rooms()), tmp_path / "tally")
        return await share.run(tasks.nap, build_problem(three_rooms()), 0)

    # On the shared cluster, the next test could start while a dead worker is still counted.
    with dask_cluster(PYTHONPATH=str(ROOT)) as own_cluster:
        assert on_cluster(own_cluster, scenario)
    assert (tmp_path / "tally").read_text() == "x" * MAX_TRIES


def test_the_cluster_plans_a_hall_as_local_workers_do(farm, client):
    eventually(lambda: farm[0].metric("flexbay_workers") == 2, 60)
    instance = read_instance(EXISTING)
    settings = options(max_evaluations=600_000)
    assert farm[1].solve(instance, settings).solution == client.solve(instance, settings).solution


def test_the_cluster_lays_aisles_as_local_workers_do(farm, client):
    eventually(lambda: farm[0].metric("flexbay_workers") == 2, 60)
    instance, _ = random_door_hall(0)
    settings = options(max_evaluations=300_000)
    solution = farm[1].solve(instance, settings).solution
    audit(instance, solution)
    assert solution == client.solve(instance, settings).solution


def test_health_follows_the_cluster_and_a_new_scheduler_gets_the_warm_up():
    port = free_port()
    statuses = health_pb2.HealthCheckResponse
    with contextlib.ExitStack() as stack, contextlib.ExitStack() as first:
        address, _ = first.enter_context(dask_cluster(port))
        server = stack.enter_context(Server("--dask-scheduler", address))
        link = stack.enter_context(grpc.insecure_channel(server.address))
        health = health_pb2_grpc.HealthStub(link).Watch(health_pb2.HealthCheckRequest(), timeout=150)
        assert next(health).status == statuses.SERVING
        first.close()
        assert next(health).status == statuses.NOT_SERVING
        with dask_cluster(port), Client(server.address) as client:
            assert next(health).status == statuses.SERVING
            assert client.evaluate(three_rooms(), layout("ab|c")).solution.cost.total == 32
            with distributed.Client(address, set_as_default=False) as dask:
                assert "flexbay-warm-up" in dask.run_on_scheduler(
                    lambda dask_scheduler: [*dask_scheduler.worker_plugins]
                )
