import asyncio

import pytest

from flexbay.v1 import Evaluator
from flexbay_client import Client, ServerError
from flexbay_core.model.problem import build_problem
from flexbay_server.pool.backend import WorkerLostError
from flexbay_server.pool.local import LocalWorkers
from flexbay_server.pool.scheduler import Scheduler
from tests.support import tasks
from tests.support.audit import audit
from tests.support.calls import options
from tests.support.plants import layout, three_rooms
from tests.support.servers import Server, eventually

PROBLEM = build_problem(three_rooms())


def on_workers(scenario, count=1):
    async def main():
        scheduler = Scheduler(LocalWorkers(count))
        await scheduler.ready()
        try:
            return await asyncio.wait_for(scenario(scheduler), 60)
        finally:
            await scheduler.backend.close()

    return asyncio.run(main())


def test_killed_workers_cost_a_search_nothing(server, client, example):
    settings = options(max_evaluations=1_500_000)
    events = client.optimize(example, settings)
    next(events)
    for worker in server.workers():
        worker.kill()
    result = list(events)[-1].result
    audit(example, result.solution)
    assert result.solution == client.solve(example, settings).solution
    assert len(server.workers()) >= 2


def test_a_task_that_always_kills_its_worker_fails_after_three_tries(tmp_path):
    async def scenario(scheduler):
        with pytest.raises(WorkerLostError):
            await scheduler.share().run(tasks.die, PROBLEM, tmp_path / "tally")
        return await scheduler.share().run(tasks.nap, PROBLEM, 0)

    assert on_workers(scenario)
    assert (tmp_path / "tally").read_text() == "xxx"


def test_idle_workers_that_have_died_unnoticed_do_not_use_up_the_tries():
    async def scenario(scheduler):
        doomed = await asyncio.gather(*(scheduler.share().run(tasks.doom, PROBLEM) for _ in range(3)))
        return doomed, await scheduler.share().run(tasks.die_if_doomed, PROBLEM)

    doomed, survivor = on_workers(scenario, 3)
    assert len({*doomed, survivor}) == 4


def test_a_newcomer_goes_before_a_backlog_and_past_long_tasks():
    async def scenario(scheduler):
        hog = scheduler.share()
        endless = [asyncio.ensure_future(hog.run(tasks.nap, PROBLEM, 3000, long=True)) for _ in range(5)]
        backlog = [asyncio.ensure_future(hog.run(tasks.nap, PROBLEM, 0.02)) for _ in range(40)]
        await backlog[0]
        await scheduler.share().run(tasks.nap, PROBLEM, 0)
        overtaken = sum(not each.done() for each in backlog)
        await scheduler.share().run(tasks.nap, PROBLEM, 0, long=True)
        for each in endless + backlog:
            each.cancel()
        while scheduler.busy or scheduler.queued:
            await asyncio.sleep(0.01)
        return overtaken

    assert on_workers(scenario) >= 37


def test_past_the_bound_calls_are_refused_with_a_delay_and_other_rpcs_go_on(example):
    with Server("--max-calls", 1) as server, Client(server.address) as client:
        events = client.optimize(example, options(seconds=3000))
        next(events)
        with pytest.raises(ServerError) as caught:
            client.solve(example)
        assert caught.value.code.name == "RESOURCE_EXHAUSTED"
        assert caught.value.retry_after == 1
        for evaluator in (Evaluator.EVALUATOR_FAST, Evaluator.EVALUATOR_SCIP):
            assert (
                client.evaluate(three_rooms(), layout("ab|c"), evaluator=evaluator).solution.cost.total == 32
            )
        events.close()
        eventually(lambda: server.metric("flexbay_rpcs_total", code="CANCELLED"))
        assert client.solve(example, options(max_evaluations=9000)).statistics.evaluations == 9000
