"""EvaluateStream: batches in, their fitnesses out in the same order, a few batches at a time."""

import asyncio
from collections.abc import AsyncIterator

from flexbay.v1 import ChromosomeBatch, EvaluateStreamRequest, EvaluateStreamResponse, Evaluator, Fault
from flexbay_core.fitness import portion, price_batch
from flexbay_core.model.faults import InvalidInputError
from flexbay_core.model.limits import MAX_BATCH
from flexbay_core.requests import read_setup
from flexbay_core.search.executor import until
from flexbay_server.intake import off_loop
from flexbay_server.metrics import labels
from flexbay_server.solving import Solver

Reply = asyncio.Future[EvaluateStreamResponse]


def _fault(field: str, description: str) -> InvalidInputError:
    return InvalidInputError([Fault(field=field, description=description)])


class Farm:
    """One stream."""

    def __init__(self, solver: Solver) -> None:
        self._solver, self._share = solver, solver.scheduler.share()

    async def answer(
        self, requests: AsyncIterator[EvaluateStreamRequest]
    ) -> AsyncIterator[EvaluateStreamResponse]:
        first = await anext(requests, None)
        if first is None or not first.HasField("setup"):
            raise _fault("setup", "must be the first message")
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
        size, long = portion(self._problem, self._evaluator), self._evaluator != Evaluator.EVALUATOR_FAST
        starts = range(0, len(batch.chromosomes), size)
        waiting, parts = iter(starts), {}

        async def work() -> None:
            for start in waiting:
                async with self._turns:
                    part = (
                        ChromosomeBatch(chromosomes=batch.chromosomes[start : start + size])
                        if starts[1:]
                        else batch
                    )
                    parts[start], evaluations, infeasible = await self._share.run(
                        price_batch, self._problem, part, self._evaluator, self._limits, long=long
                    )
                self._solver.metrics.count(labels(self._evaluator), evaluations, infeasible)

        await until(None, [work() for _ in range(max(min(self._share.size, len(starts)), 1))])
        reply = EvaluateStreamResponse(batch_id=batch.id)
        for start in starts:
            reply.MergeFrom(parts[start])
        return reply


def _batch_of(request: EvaluateStreamRequest) -> ChromosomeBatch:
    if not request.HasField("batch"):
        raise _fault("batch", "every message after the setup must be a batch")
    if len(request.batch.chromosomes) > MAX_BATCH:
        raise _fault(
            "batch.chromosomes", f"there are {len(request.batch.chromosomes):,}; the limit is {MAX_BATCH:,}"
        )
    return request.batch
