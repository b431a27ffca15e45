"""Puts the lists and charts of flows into their periods. Two for one period are never added unasked."""

import itertools
from collections import Counter
from collections.abc import Sequence

from flexbay.v1 import Flow, Instance
from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.diagnostics import TO_THE_MAP, Origin
from flexbay_client.tables.base.schema import table_named
from flexbay_client.tables.base.sheet import Cell, Sheet
from flexbay_client.tables.base.vocabulary import mentions
from flexbay_client.tables.cells.names import name_key
from flexbay_client.tables.cells.periods import natural_key, period_pattern, reads_as_period
from flexbay_client.tables.detect.selection import captions, is_copy, label_in
from flexbay_client.tables.kinds.flow_charts import FlowChart
from flexbay_client.tables.kinds.flow_lists import FlowList
from flexbay_client.tables.kinds.symmetry import each_pair_once
from flexbay_client.tables.rows.context import Context
from flexbay_client.tables.rows.data_rows import abridged

MAX_FLOWS = 1_000_000
Source = FlowList | FlowChart


def add_flow(instance: Instance, period: int, flow: Flow, origin: Origin, context: Context) -> None:
    """Add a flow. Like machines share it equally."""
    flows, origins = instance.periods[period].flows, context.diagnostics.origins
    if flow.source in context.identical_machines or flow.target in context.identical_machines:
        pairs = list(
            itertools.product(context.departments_for(flow.source), context.departments_for(flow.target))
        )
        if flow.source == flow.target or len(origins) + len(pairs) > 2 * MAX_FLOWS:
            if flow.source != flow.target:
                context.diagnostics.plain_error(
                    origin, f"among like machines, this makes more flows than the limit of {MAX_FLOWS:,}"
                )
            return
        for source, target in pairs:
            origins[f"periods[{period}].flows[{len(flows)}]"] = origin
            flows.append(flow)
            flows[-1].source, flows[-1].target, flows[-1].amount = source, target, flow.amount / len(pairs)
    else:
        origins[f"periods[{period}].flows[{len(flows)}]"] = origin
        flows.append(flow)


class FlowSources:
    """`labels` are the periods that the sources name, in their columns, titles or sheets' names."""

    def __init__(self, sources: Sequence[Source], context: Context) -> None:
        self.sources, self.context, self.diagnostics = sources, context, context.diagnostics
        self._per_sheet = Counter(source.detected.sheet for source in sources)
        self._named = {each: label for each in sources if not each.labels and (label := self._label(each))}
        self._name_by_captions()
        named = {each: [label] for each, label in self._named.items()}
        self.labels = [label for each in sources for label in named.get(each, each.labels)]
        # Neither the order of files nor that of tables side by side says anything.
        places = {(each.detected.sheet.file, each.detected.left) for each in named}
        if len(places) == len(self.labels) and len({period_pattern(each.text) for each in self.labels}) == 1:
            self.labels.sort(key=lambda label: natural_key(label.text))

    def _captions(self, source: Source) -> list[Cell]:
        """Return where a source's period may be named, the likeliest first."""
        found = captions(source.detected)
        own, named = [each for each in found if each.row >= 0], [each for each in found if each.row < 0]
        if self._per_sheet[source.detected.sheet] > 1:
            return own
        # A title of the only source is mostly its date, and names a period only if the periods table does.
        if len(self.sources) == 1:
            own = [
                each for each in own if source.detected.chart and self.context.periods.matches(label_in(each))
            ]
        return named + own

    def _label(self, source: Source) -> Cell | None:
        """Return the label that surely names the source's period."""
        if source.detected.entry.period:
            return Cell(Sheet(source.detected.entry.place, "", [], ","), -1, 0, source.detected.entry.period)
        texts = [
            each
            for each in self._captions(source)
            if not is_copy(each.text) or self.context.periods.matches(label_in(each))
        ]
        labels = [label for each in texts for label in (each, label_in(each)) if label.text]
        named = [
            each
            for each in labels
            if self.context.periods.matches(each)
            and not (each.text.isdecimal() and each.row < 0 and is_copy(each.sheet.name))
        ]
        return next(iter(named or [each for each in labels if reads_as_period(each.text)]), None)

    def _name_by_captions(self) -> None:
        """Take other labels for periods if each source has its own, and they could be nothing else."""
        left = [
            each
            for each in self.sources
            if not each.labels and each not in self._named and not each.detected.entry.add
        ]
        labels = {}
        for source in left:
            own = [
                each
                for each in self._captions(source)
                if each.row >= 0 or table_named(each.sheet.name) == "flows"
            ]
            own = [each for each in own if label_in(each).text][:1]
            if (
                own
                and not is_copy(own[0].text)
                and not mentions(own[0].text, "distance", "cost", "measure", "total")
            ):
                labels[source] = label_in(own[0])
        is_distinct = len({name_key(label.text) for label in labels.values()}) == len(left)
        if self.context.periods.names or not is_distinct or len(left) < len(self.sources):
            return
        self._named |= labels
        if len(left) > 1:
            names = abridged([repr(label.text) for label in labels.values()])
            self.diagnostics.plain_warning(
                left[0].detected.place,
                f"{len(left)} tables of flows are read as {len(left)} periods, {names};"
                f" if they are versions or parts of one, {TO_THE_MAP}",
            )

    def read(self, instance: Instance) -> None:
        context, owners = self.context, dict[int, DetectedTable]()
        for source in self.sources:
            detected, label, own = source.detected, self._named.get(source), set[int]()
            periods = list(range(len(instance.periods)))
            if label is not None:
                periods = [index for index in [context.periods.find(label)] if index is not None]
                detected.remarks.append(f"for the period {label.text!r}")
            found = list(source.flows(instance, periods, is_alone=len(self.sources) == 1))
            for period, flow, cell in each_pair_once(found, detected, context):
                add_flow(instance, period, flow, cell, context)
                own.add(period)
            earlier = next((owners[period] for period in sorted(own) if period in owners), None)
            if earlier is not None and not detected.entry.add:
                self.diagnostics.plain_error(
                    detected.place,
                    f"these flows would be added to those of {earlier.place}; they could be a copy,"
                    " another period or"
                    f' more flows; remove one, or else {TO_THE_MAP}, as "skip",'
                    " with a period or with add = true",
                )
            elif own and label is None and not source.labels and instance.periods[1:]:
                self.diagnostics.plain_warning(
                    detected.place, "these flows name no period, so each holds in every period"
                )
            owners |= {} if detected.entry.add else dict.fromkeys(own, detected)


def read_flow_costs(chart: FlowChart, instance: Instance) -> None:
    """Give each flow the transport_cost that a chart has for it."""
    context = chart.context
    costs = {
        pair: cost
        for (source, target), (cost, _) in chart.amounts().items()
        for pair in itertools.product(context.departments_for(source), context.departments_for(target))
    }
    if instance.routings:
        context.diagnostics.plain_error(
            chart.detected.place, "costs for each flow need flows, and cannot be given to routings"
        )
    for flow in (flow for period in instance.periods for flow in period.flows):
        if (flow.source, flow.target) in costs:
            flow.transport_cost = costs[flow.source, flow.target]
