"""The handlers of flexbay.v1.LayoutService."""

import asyncio
from collections.abc import AsyncIterator
from typing import Any

from flexbay.v1 import (
    EvaluateRequest,
    EvaluateRiskRequest,
    EvaluateStreamRequest,
    EvaluateStreamResponse,
    OptimizeRequest,
    OptimizeResponse,
    Progress,
    Result,
    Risk,
    Solution,
    ValidateRequest,
    ValidateResponse,
)
from flexbay_core.model.faults import InvalidInputError
from flexbay_core.model.problem import build_problem
from flexbay_server.calls.intake import off_loop
from flexbay_server.services.evaluate_stream import EvaluationStream
from flexbay_server.solving import Solver


class _Mailbox:
    """Holds only the newest event of each kind, so that a slow reader costs nothing."""

    def __init__(self) -> None:
        self.events: dict[str, OptimizeResponse] = {}
        self.changed = asyncio.Event()

    def progress(self, progress: Progress) -> None:
        self.events["progress"] = OptimizeResponse(progress=progress)
        self.changed.set()

    def incumbent(self, solution: Solution) -> None:
        self.events["incumbent"] = OptimizeResponse(incumbent=solution)
        self.changed.set()


class LayoutService:
    def __init__(self, solver: Solver) -> None:
        self._solver = solver

    async def Evaluate(self, request: EvaluateRequest, context: Any) -> Result:
        return await self._solver.evaluate(request)

    async def Optimize(self, request: OptimizeRequest, context: Any) -> AsyncIterator[OptimizeResponse]:
        mailbox = _Mailbox()
        search = asyncio.create_task(self._solver.optimize(request, mailbox))
        search.add_done_callback(lambda _: mailbox.changed.set())
        try:
            while not search.done():
                await mailbox.changed.wait()
                mailbox.changed.clear()
                while mailbox.events:
                    yield mailbox.events.pop(next(iter(mailbox.events)))
        finally:
            search.cancel()
        yield OptimizeResponse(result=search.result())

    def EvaluateStream(
        self, requests: AsyncIterator[EvaluateStreamRequest], context: Any
    ) -> AsyncIterator[EvaluateStreamResponse]:
        return EvaluationStream(self._solver).answer(requests)

    async def EvaluateRisk(self, request: EvaluateRiskRequest, context: Any) -> Risk:
        return await self._solver.evaluate_risk(request)

    async def Validate(self, request: ValidateRequest, context: Any) -> ValidateResponse:
        try:
            await off_loop(build_problem, request.instance)
        except InvalidInputError as error:
            return ValidateResponse(faults=error.faults)
        return ValidateResponse()
