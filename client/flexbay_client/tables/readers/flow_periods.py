"""Finds the period of a whole table of flows: in the map, in its title, or in its sheet's name."""

import re
from collections import Counter
from collections.abc import Sequence

from flexbay_client.catalogue.flows import FLOW_TABLES_AS_PERIODS
from flexbay_client.tables.base.sheet import Cell, stated_cell, texts_of
from flexbay_client.tables.base.vocabulary import mentions
from flexbay_client.tables.cells.names import name_keys
from flexbay_client.tables.cells.period_order import natural_key
from flexbay_client.tables.cells.periods import period_pattern, reads_as_period
from flexbay_client.tables.detect.captions import captions, is_copy, is_sheet_name, label_in
from flexbay_client.tables.readers.flow_charts import FlowChart
from flexbay_client.tables.readers.flow_lists import FlowList
from flexbay_client.tables.rows.context import Context
from flexbay_common.words import quoted

FlowSource = FlowList | FlowChart


class PeriodCaptions:
    """`labels` has the period of each table that is for one period, and has no column for that."""

    def __init__(self, sources: Sequence[FlowSource], context: Context) -> None:
        self._sources = sources
        self._context = context
        self._periods = context.periods
        self._tables_on = Counter(source.detected.sheet for source in sources)
        self.labels = {
            source: label for source in sources if not source.labels and (label := self._sure_label(source))
        }
        if not self.labels and not self._periods.names:
            self._guess_labels()

    def all_labels(self) -> list[Cell]:
        """Return the periods that the tables mention, in their captions or in their columns."""
        labels = []
        for source in self._sources:
            labels += [self.labels[source]] if source in self.labels else source.labels
        # The order of files says nothing about time, and neither does that of tables side by side.
        positions = {(source.detected.sheet.file, source.detected.left) for source in self.labels}
        if len(positions) == len(labels) and len({period_pattern(label.text) for label in labels}) == 1:
            labels.sort(key=lambda label: natural_key(label.text))
        return labels

    def _captions(self, source: FlowSource) -> list[Cell]:
        """Return the captions that may name a table's period, the likeliest first."""
        table = source.detected
        titles = [caption for caption in captions(table) if not is_sheet_name(caption)]
        if self._tables_on[table.sheet] > 1:
            return titles
        # The title of the only table is mostly its date. It names a period only if the periods table has it.
        if len(self._sources) == 1:
            titles = [title for title in titles if table.chart and self._periods.knows(label_in(title))]
        return [*filter(is_sheet_name, captions(table)), *titles]

    def _sure_label(self, source: FlowSource) -> Cell | None:
        entry = source.detected.entry
        if entry.period:
            return stated_cell(entry.place, entry.period)
        candidates = []
        for caption in self._captions(source):
            label = label_in(caption)
            if not is_copy(caption.text) or self._periods.knows(label):
                candidates += [cell for cell in (caption, label) if cell.text]
        known = [label for label in candidates if self._periods.knows(label) and not _numbers_a_copy(label)]
        return next(iter(known or [label for label in candidates if reads_as_period(label.text)]), None)

    def _guess_labels(self) -> None:
        """Take any captions for periods if each table has its own, and they could be nothing else."""
        if any(source.labels or source.detected.entry.add for source in self._sources):
            return
        labels = {source: label for source in self._sources if (label := self._any_label(source))}
        if len(set(name_keys(labels.values()))) < len(self._sources):
            return
        self.labels = labels
        if len(labels) > 1:
            first = self._sources[0].detected
            warning = FLOW_TABLES_AS_PERIODS.at(
                first, count=len(labels), names=quoted(texts_of(labels.values()))
            )
            self._context.diagnostics.warn(warning)

    def _any_label(self, source: FlowSource) -> Cell | None:
        """Return the label in the first caption that has one, unless that caption is of something else."""
        table = source.detected
        is_sheet_of_flows = bool(re.match(table.kind.sheet_pattern, table.sheet.name, re.IGNORECASE))
        for caption in self._captions(source):
            if (is_sheet_of_flows or not is_sheet_name(caption)) and label_in(caption).text:
                is_other = is_copy(caption.text) or mentions(
                    caption.text, "distance", "cost", "measure", "total"
                )
                return None if is_other else label_in(caption)
        return None


def _numbers_a_copy(label: Cell) -> bool:
    """Return whether it is the 2 in a sheet's name such as "Flows (2)"."""
    return label.text.isdecimal() and is_sheet_name(label) and is_copy(label.sheet.name)
