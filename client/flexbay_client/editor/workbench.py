"""What the page asks for, done by the gRPC server: opening, pricing, searching and writing."""

import asyncio
import contextlib
import hashlib
import json
from collections.abc import AsyncIterator, Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any

from flexbay.v1 import Evaluator, Instance, Layout, OptimizeOptions, Result, Structure
from flexbay_client.areas import department_areas
from flexbay_client.async_client import AsyncClient
from flexbay_client.catalogue.template import lines_of
from flexbay_client.client import Client
from flexbay_client.editor import views
from flexbay_client.editor.draft import (
    Draft,
    first_draft,
    instance_of,
    layout_fields,
    layout_of,
    todays_boxes,
    without_pin_rules,
)
from flexbay_client.errors import InputError, input_error
from flexbay_client.files.instance_writer import instance_file_content
from flexbay_client.files.instances import Reading
from flexbay_client.files.json_messages import to_json
from flexbay_client.files.layouts import layout_tables
from flexbay_client.reports.formatting import plain
from flexbay_client.reports.moves.move_reasons import move_reasons
from flexbay_client.reports.outputs import FORMATS
from flexbay_client.reports.pages.page import html_page
from flexbay_client.reports.pages.variants import NamedPlan, variants_page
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
class Variant:
    """A draft with its plant, and the sentences that say how they differ from the plant as opened."""

    plant: Instance
    draft: Draft
    changes: Sequence[str] = ()
    name: str = ""

    def instance_and_layout(self) -> tuple[Instance, Layout]:
        """Raises InputError."""
        instance = instance_of(self.plant, self.draft)
        return instance, layout_of(instance, self.draft.floors, self.draft.new_aisles)


@dataclass(frozen=True)
class OpenPlant:
    instance: Instance
    draft: Draft
    reading: ImportReport
    # What the page starts from.
    view: dict[str, Any]


def _section_views(sections: Sequence[Section]) -> list[dict[str, Any]]:
    return [{"title": plain(title), "details": list(map(plain, details))} for title, details in sections]


def _key_of(instance: Instance, layout: Layout | None) -> str:
    """The editor's drafts are stored under this key, so it must not change."""
    figures = Instance()
    figures.CopyFrom(instance)
    figures.ClearField("units")
    digest = hashlib.sha256(figures.SerializeToString(deterministic=True))
    digest.update(layout.SerializeToString() if layout else b"")
    return digest.hexdigest()[:24]


class Workbench:
    """`connect` returns another client of the same server, for the work that is done in a thread."""

    def __init__(self, client: AsyncClient, connect: Callable[[], Client]) -> None:
        self._client = client
        self._connect = connect
        self.opened: dict[str, OpenPlant] = {}

    async def open(self, reading: Reading, layout: Layout | None, source: str) -> dict[str, Any]:
        """Return how the files were read, and either their errors or the plant's view.

        A plant that was read whole is opened though it is not valid. The page shows its faults.
        """
        instance = reading.instance
        diagnostics = reading.diagnostics
        if instance is None or diagnostics.errors:
            sections = [*file_sections(diagnostics), *warning_sections(diagnostics)]
            return {"reading": _section_views(sections), "faults": lines_of(diagnostics.errors)}
        if not instance.periods:
            instance.periods.add()
        key = _key_of(instance, layout)
        known = self.opened.get(key)
        draft = known.draft if known else first_draft(instance, layout or await self._first_layout(instance))
        report = import_report(instance, diagnostics)
        plant = without_pin_rules(instance)
        view = {
            "key": key,
            "source": source,
            "plant": json.loads(to_json(plant, defaults=False)),
            "draft": draft.model_dump(exclude={"plant"}),
            "notes": [] if is_free(instance) else [NO_BAYS],
            "reading": _section_views(report.sections),
            "faults": [],
        }
        self.opened[key] = OpenPlant(plant, draft, report, view)
        return view

    async def _first_layout(self, plant: Instance) -> Layout:
        """Return today's floor if all have a place on it; or else a quick plan, if possible without moves.

        If there is no such plan either, the page finds places for those that lack one.
        """
        today = todays_boxes(plant)
        areas = department_areas(plant)
        if not all(box or not any(by_period) for box, by_period in zip(today, areas, strict=True)):
            free = Instance()
            free.CopyFrom(plant)
            free.floor.structure = Structure.STRUCTURE_FREE
            still = Instance()
            still.CopyFrom(free)
            for period in still.periods:
                period.max_moves = 0
            options = OptimizeOptions(time_limit=timedelta(seconds=FIRST_PLAN_SECONDS))
            with contextlib.suppress(InputError):
                for attempt in [still, free] if any(today) else [free]:
                    result = await self._client.solve(attempt, options)
                    if result.HasField("solution"):
                        return result.solution.layout
        floors = [
            [box if by_period[period] else None for box, by_period in zip(today, areas, strict=True)]
            for period in range(len(plant.periods))
        ]
        return layout_of(plant, floors)

    async def priced(self, variant: Variant, *, is_exact: bool = True) -> tuple[Instance, Result]:
        """Raises InputError if the plant has faults."""
        instance, layout = variant.instance_and_layout()
        evaluator = Evaluator.EVALUATOR_SCIP if is_exact else Evaluator.EVALUATOR_FAST
        try:
            result = await self._client.evaluate(instance, layout, evaluator=evaluator, price_infeasible=True)
        except InputError as refusal:
            # A status has room for only a few faults.
            raise InputError(await self._client.validate(instance) or refusal.faults) from None
        return instance, result

    async def price(self, variant: Variant, *, is_exact: bool, has_flows: bool) -> dict[str, Any]:
        """Raises InputError if the plant has faults."""
        instance, result = await self.priced(variant, is_exact=is_exact)
        return views.result_view(instance, result, has_flows=has_flows)

    async def optimise(self, variant: Variant, options: OptimizeOptions) -> AsyncIterator[dict[str, Any]]:
        """Yield the share that is done, and each better plan's layout with its result.

        The last plan comes with its alternatives.
        """
        instance, layout = variant.instance_and_layout()
        options.start.CopyFrom(layout)
        async with contextlib.aclosing(self._client.optimize(instance, options)) as events:
            async for event in events:
                result = event.result if event.HasField("result") else Result(solution=event.incumbent)
                if event.HasField("progress"):
                    yield {"done": event.progress.fraction_done}
                elif result.HasField("solution"):
                    yield {
                        "layout": layout_fields(instance, result.solution.layout),
                        "result": views.result_view(instance, result),
                        "alternatives": [
                            {"layout": layout_fields(instance, other.layout), "total": other.cost.total}
                            for other in result.alternatives
                        ],
                    }
                else:
                    yield {
                        "failure": [
                            plain(result.message),
                            *(plain(violation.message) for violation in result.violations[:5]),
                        ]
                    }

    async def tradeoff(self, variant: Variant, options: OptimizeOptions) -> AsyncIterator[dict[str, Any]]:
        """Yield the table, the chart and the plans after each limit's search."""
        instance, _ = variant.instance_and_layout()
        study = Tradeoff(instance, usual_moves(instance))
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

    async def file(self, variant: Variant, reading: ImportReport, name: Path) -> bytes | str:
        """Return plant.xlsx, plant.ods or plant.json, or plan.* in any output format. Raises InputError."""
        if name.stem == "plant" and name.suffix in (".xlsx", ".ods", ".json"):
            instance, layout = variant.instance_and_layout()
            return await asyncio.to_thread(
                instance_file_content, name, instance, layout_tables(instance, layout)
            )
        if name.stem != "plan" or name.suffix not in FORMATS:
            raise input_error(name, "The editor does not write such a file.")
        instance, result = await self.priced(variant)
        if result.violations:
            raise input_error(
                "", "This layout breaks limits, so it is no plan yet. The plant's workbook holds it as it is."
            )
        write = self._report if name.suffix == ".html" else FORMATS[name.suffix]
        return await asyncio.to_thread(write, instance, result, reading)

    def _report(self, instance: Instance, result: Result, reading: ImportReport) -> bytes | str:
        with self._connect() as client:
            return html_page(instance, result, reading, move_reasons(instance, result, client.evaluate))

    async def comparison(self, variants: Sequence[Variant]) -> str:
        """Return a report that compares the variants. Raises InputError if one has faults."""
        plans = []
        for variant in variants:
            try:
                plans.append(NamedPlan(variant.name, *await self.priced(variant), variant.changes))
            except InputError as error:
                raise input_error(
                    variant.name, f"This variant has faults. {error.faults[0].description}"
                ) from None
        return await asyncio.to_thread(variants_page, plans)
