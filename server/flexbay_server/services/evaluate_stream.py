"""EvaluateStream: batches in, their fitnesses out in the same order, a few batches at a time."""

import asyncio
from collections.abc import AsyncIterator

from flexbay.v1 import ChromosomeBatch, EvaluateStreamRequest, EvaluateStreamResponse, Evaluator
from flexbay_core.fitness import chromosomes_per_task, price_batch
from flexbay_core.model.faults import invalid_input
from flexbay_core.model.limits import MAX_BATCH
from flexbay_core.model.validation.sizes import too_many_items
from flexbay_core.requests import read_setup
from flexbay_core.search.executor import run_all
from flexbay_server.calls.intake import off_loop
from flexbay_server.metrics import labels
from flexbay_server.solving import Solver

Reply = asyncio.Future[EvaluateStreamResponse]


class EvaluationStream:
    """One stream."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._share = solver.scheduler.share()

    async def answer(
        self, requests: AsyncIterator[EvaluateStreamRequest]
    ) -> AsyncIterator[EvaluateStreamResponse]:
        first = await anext(requests, None)
        if first is None or not first.HasField("setup"):
            raise invalid_input("setup", "The first message must be the setup.")
        self._problem, self._evaluator, self._limits = await off_loop(read_setup, first.setup)
        await self._solver.ready(self._problem)
        self._turns = asyncio.Semaphore(self._share.size + 1)
        # A batch is read only when there is room, so gRPC's flow control holds the sender back.
        room = asyncio.Semaphore(2 * self._share.size)
        replies: asyncio.Queue[Reply | None] = asyncio.Queue()

        async def read() -> None:
            try:
                async for request in requests:
                    await room.acquire()
                    replies.put_nowait(asyncio.ensure_future(self._price(_batch_of(request))))
            finally:
                replies.put_nowait(None)

        reading = asyncio.ensure_future(read())
        try:
            while (reply := await replies.get()) is not None:
                yield await reply
                room.release()
            await reading
        finally:
            reading.cancel()
            while not replies.empty():
                if reply := replies.get_nowait():
                    reply.cancel()

    async def _price(self, batch: ChromosomeBatch) -> EvaluateStreamResponse:
        size = chromosomes_per_task(self._problem, self._evaluator)
        long = self._evaluator != Evaluator.EVALUATOR_FAST
        starts = range(0, len(batch.chromosomes), size)
        waiting = iter(starts)
        parts = {}

        async def work() -> None:
            for start in waiting:
                async with self._turns:
                    part = batch
                    if len(starts) > 1:
                        part = ChromosomeBatch(chromosomes=batch.chromosomes[start : start + size])
                    parts[start], evaluations, infeasible = await self._share.run(
                        price_batch, self._problem, part, self._evaluator, self._limits, long=long
                    )
                self._solver.metrics.count(labels(self._evaluator), evaluations, infeasible)

        await run_all([work() for _ in range(max(min(self._share.size, len(starts)), 1))])
        reply = EvaluateStreamResponse(batch_id=batch.id)
        for start in starts:
            reply.MergeFrom(parts[start])
        return reply


def _batch_of(request: EvaluateStreamRequest) -> ChromosomeBatch:
    if not request.HasField("batch"):
        raise invalid_input("batch", "Every message after the setup must be a batch.")
    if len(request.batch.chromosomes) > MAX_BATCH:
        raise invalid_input("batch.chromosomes", too_many_items(len(request.batch.chromosomes), MAX_BATCH))
    return request.batch
