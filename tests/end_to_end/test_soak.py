import asyncio
import collections
import contextlib
import random
import time

import psutil
import pytest

from flexbay.v1 import Evaluator
from flexbay_client import AsyncClient, ServerError
from tests.support.calls import options
from tests.support.plants import random_chromosome, random_plant
from tests.support.servers import Server, eventually

pytestmark = pytest.mark.slow
CLIENTS = 50
SECONDS = 60


async def one_call(client, chance):
    instance = random_plant(chance.randrange(10**6), 11, 3, flow_count=15)
    chromosome = random_chromosome(instance, 1)
    kind = chance.randrange(6)
    if kind == 0:
        await client.evaluate(instance, chromosome, time_limit=0.2)
    elif kind == 1:
        await client.evaluate(instance, chromosome, evaluator=Evaluator.EVALUATOR_FAST)
    elif kind == 2:
        async for _ in client.evaluate_stream(
            instance, [chromosome] * 2000, evaluator=Evaluator.EVALUATOR_FAST
        ):
            pass
    elif kind == 3:
        job = await client.create_job(instance, options(seconds=0.2))
        try:
            async for _ in client.watch_job(job.id):
                pass
        finally:
            await client.cancel_job(job.id)
    else:
        await client.solve(
            instance, options(chance.choice(["auto", "hga"]), seconds=0.5), timeout=chance.uniform(0.2, 4)
        )


async def keep_calling(address, seed, outcomes):
    chance = random.Random(seed)
    end = time.monotonic() + SECONDS
    async with AsyncClient(address) as client:
        while time.monotonic() < end:
            try:
                await asyncio.wait_for(one_call(client, chance), chance.expovariate(0.7))
                outcomes["OK"] += 1
            except TimeoutError:
                outcomes["CANCELLED"] += 1
            except ServerError as error:
                outcomes[error.code.name] += 1


def megabytes(server):
    """Of the server, and of its largest worker."""
    workers = [0]
    for worker in server.workers():
        with contextlib.suppress(psutil.NoSuchProcess):
            workers.append(worker.memory_info().rss / 1e6)
    return psutil.Process(server.process.pid).memory_info().rss / 1e6, max(workers)


def test_fifty_clients_cancelling_at_random(tmp_path):
    outcomes = collections.Counter()

    async def main():
        calling = asyncio.gather(*(keep_calling(server.address, seed, outcomes) for seed in range(CLIENTS)))
        await asyncio.sleep(SECONDS / 3)
        early = megabytes(server)
        await calling
        return early, megabytes(server)

    with Server("--data-dir", tmp_path) as server:
        early, late = asyncio.run(main())
        eventually(lambda: server.metric("flexbay_busy_workers") + server.metric("flexbay_queue_depth") == 0)
        assert (
            server.metric("flexbay_rpcs_total", code="INTERNAL")
            + server.metric("flexbay_jobs", state="failed")
            == 0
        )
    print(dict(outcomes), early, late)
    assert set(outcomes) <= {"OK", "CANCELLED", "DEADLINE_EXCEEDED"}
    assert min(outcomes["OK"], outcomes["CANCELLED"]) > 100
    assert all(after < before + 40 for before, after in zip(early, late, strict=True))
    assert not [line for line in server.lines if '"level": "info"' not in line]
