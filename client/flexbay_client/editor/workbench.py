"""What the page asks for, done by the gRPC server: opening, pricing, searching and writing."""

import asyncio
import contextlib
import hashlib
import math
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any

from flexbay.v1 import Evaluator, Instance, Layout, OptimizeOptions, Result, Structure
from flexbay_client.areas import department_areas
from flexbay_client.async_client import AsyncClient
from flexbay_client.catalogue.template import lines_of
from flexbay_client.editor import views
from flexbay_client.editor.draft import (
    Box,
    Draft,
    first_draft,
    instance_of,
    layout_fields,
    layout_of,
    todays_boxes,
)
from flexbay_client.errors import input_error
from flexbay_client.files.instance_writer import instance_file_content
from flexbay_client.files.instances import Reading
from flexbay_client.files.layouts import layout_tables
from flexbay_client.reports.formatting import plain
from flexbay_client.reports.outputs import FORMATS
from flexbay_client.structures import is_free
from flexbay_client.studies.tradeoff import Tradeoff, usual_moves
from flexbay_client.tables.write.import_report import (
    ImportReport,
    Section,
    file_sections,
    import_report,
    warning_sections,
)

FIRST_PLAN_SECONDS = 1.0
NO_BAYS = "This plant is stated with bays. Here it has free placement, in which single departments can move."


@dataclass(frozen=True)
class Plant:
    instance: Instance
    reading: ImportReport
    # What the page starts from.
    view: dict[str, Any]


def _section_views(sections: Sequence[Section]) -> list[dict[str, Any]]:
    return [{"title": plain(title), "details": list(map(plain, details))} for title, details in sections]


class Workbench:
    def __init__(self, client: AsyncClient) -> None:
        self._client = client
        self.plants: dict[str, Plant] = {}

    async def open(self, reading: Reading, layout: Layout | None) -> dict[str, Any]:
        """Return how the files were read, and either their errors or the plant's view."""
        instance = reading.instance
        diagnostics = reading.diagnostics
        errors = list(diagnostics.errors)
        if instance is not None:
            free = Instance()
            free.CopyFrom(instance)
            free.floor.structure = Structure.STRUCTURE_FREE
            errors += diagnostics.new_errors(await self._client.validate(free))
        if instance is None or errors:
            sections = [*file_sections(diagnostics), *warning_sections(diagnostics)]
            return {"reading": _section_views(sections), "faults": lines_of(errors)}
        # The editor's drafts are stored under this key, so it must not change.
        digest = hashlib.sha256(instance.SerializeToString(deterministic=True))
        digest.update(layout.SerializeToString() if layout else b"")
        key = digest.hexdigest()[:24]
        report = import_report(instance, diagnostics)
        view = self.plants[key].view if key in self.plants else None
        if view is None:
            draft = first_draft(instance, layout or await self._first_layout(free)).model_dump()
            notes = [] if is_free(instance) else [NO_BAYS]
            view = {"key": key, "plant": views.plant_view(instance), "draft": draft, "notes": notes}
        self.plants[key] = Plant(
            instance, report, view | {"reading": _section_views(report.sections), "faults": []}
        )
        return self.plants[key].view

    async def _first_layout(self, instance: Instance) -> Layout:
        """Return today's floor if all have a place on it; or else a quick plan, if possible without moves."""
        today = todays_boxes(instance)
        areas = department_areas(instance)
        periods = range(len(instance.periods))
        if not all(box or not any(by_period) for box, by_period in zip(today, areas, strict=True)):
            still = Instance()
            still.CopyFrom(instance)
            for period in still.periods:
                period.max_moves = 0
            attempts = [still, instance] if any(today) else [instance]
            options = OptimizeOptions(time_limit=timedelta(seconds=FIRST_PLAN_SECONDS))
            for attempt in attempts:
                result = await self._client.solve(attempt, options)
                if result.HasField("solution"):
                    return result.solution.layout
        columns = math.ceil(math.sqrt(len(today)))
        step = instance.floor.width / columns, instance.floor.height / columns

        def somewhere(index: int) -> Box:
            machine = instance.departments[index]
            side = math.sqrt(max(areas[index]))
            return (
                index % columns * step[0],
                index // columns * step[1],
                machine.width or side,
                machine.height or side,
            )

        floors = [
            [(box or somewhere(index)) if areas[index][period] else None for index, box in enumerate(today)]
            for period in periods
        ]
        return layout_of(instance, floors)

    async def _priced(self, plant: Plant, draft: Draft, evaluator: Evaluator) -> tuple[Instance, Result]:
        instance = instance_of(plant.instance, draft)
        layout = layout_of(instance, draft.floors, draft.new_aisles)
        return instance, await self._client.evaluate(
            instance, layout, evaluator=evaluator, price_infeasible=True
        )

    async def price(self, plant: Plant, draft: Draft, *, is_exact: bool, has_flows: bool) -> dict[str, Any]:
        instance, result = await self._priced(
            plant, draft, Evaluator.EVALUATOR_SCIP if is_exact else Evaluator.EVALUATOR_FAST
        )
        return views.result_view(instance, result, has_flows=has_flows)

    async def optimise(
        self, plant: Plant, draft: Draft, seconds: float, seed: int
    ) -> AsyncIterator[dict[str, Any]]:
        """Yield the share that is done, and each better plan's layout with its result."""
        instance = instance_of(plant.instance, draft)
        options = OptimizeOptions(
            time_limit=timedelta(seconds=seconds),
            seed=seed,
            start=layout_of(instance, draft.floors, draft.new_aisles),
        )
        async with contextlib.aclosing(self._client.optimize(instance, options)) as events:
            async for event in events:
                result = event.result if event.HasField("result") else Result(solution=event.incumbent)
                if event.HasField("progress"):
                    yield {"done": event.progress.fraction_done}
                elif result.HasField("solution"):
                    layout = layout_fields(instance, result.solution.layout)
                    yield {"layout": layout, "result": views.result_view(instance, result)}
                else:
                    yield {
                        "failure": [
                            plain(result.message),
                            *(plain(violation.message) for violation in result.violations[:5]),
                        ]
                    }

    async def tradeoff(
        self, plant: Plant, draft: Draft, seconds: float, seed: int
    ) -> AsyncIterator[dict[str, Any]]:
        """Yield the table, the chart and the plans after each limit's search."""
        instance = instance_of(plant.instance, draft)
        study = Tradeoff(instance, usual_moves(instance))
        options = OptimizeOptions(time_limit=timedelta(seconds=seconds), seed=seed)
        for _ in study.limits:
            study.add(await self._client.solve(*study.next_search(options)))
            changes = [
                {
                    **layout_fields(instance, point.result.solution.layout),
                    "max_moves": int(min(point.limit, len(instance.departments))),
                }
                for point in study.points
            ]
            yield {
                "done": len(study.points) / len(study.limits),
                "yardstick": plain(study.reference_text()),
                "header": study.header(),
                "rows": list(zip(study.texts(), changes, strict=True)),
                "chart": study.chart(),
            }

    async def file(self, plant: Plant, draft: Draft, name: Path) -> bytes | str:
        """Return plant.xlsx, plant.ods or plant.json, or plan.* in any output format. Raises InputError."""
        if name.stem == "plant" and name.suffix in (".xlsx", ".ods", ".json"):
            instance = instance_of(plant.instance, draft)
            tables = layout_tables(instance, layout_of(instance, draft.floors, draft.new_aisles))
            return await asyncio.to_thread(instance_file_content, name, instance, tables)
        if name.stem != "plan" or name.suffix not in FORMATS:
            raise input_error(name, "The editor does not write such a file.")
        instance, result = await self._priced(plant, draft, Evaluator.EVALUATOR_SCIP)
        if result.violations:
            raise input_error(
                "", "This layout breaks limits, so it is no plan yet. The plant's workbook holds it as it is."
            )
        return await asyncio.to_thread(FORMATS[name.suffix], instance, result, plant.reading)
