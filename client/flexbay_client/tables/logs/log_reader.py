"""The base of the readers of logs."""

import abc

from flexbay_client.catalogue.logs import LOG_OVERLAPS, LOG_WITHOUT_MOVES, LOG_WITHOUT_PERIODS
from flexbay_client.progress import report_progress
from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.questions import ADD_OR_SKIP
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.cells.calendar import PERIOD_LENGTH_QUESTION
from flexbay_client.tables.logs.log import Log
from flexbay_client.tables.logs.moves import Moves
from flexbay_client.tables.readers.kind_reader import KindReader
from flexbay_client.tables.readers.parts.routings import flowing_pairs, routed_pairs
from flexbay_common.words import abridged, counted


class LogReader(KindReader, abc.ABC):
    @abc.abstractmethod
    def moves_in(self, log: Log) -> Moves:
        """Return the moves, and note in the log's coverage which rows are left out."""

    def begin(self) -> list[Cell]:
        self._moves = None
        if not self.tables:
            return []
        log = Log(self.tables)
        report_progress(f"Finding the moves in {log.detected.sheet.place}")
        self._moves = self.moves_in(log)
        log.detected.remarks.append(f"It shows {counted(len(self._moves.loads), 'move')}.")
        if not len(self._moves.loads) and not self.diagnostics.errors:
            self.diagnostics.error(LOG_WITHOUT_MOVES.at(log.detected))
        self.diagnostics.coverages.append(log.coverage)
        log.close()
        return list(self._moves.labels.values())

    def finish(self) -> None:
        """The flows are added last, so that they can be compared with all others."""
        if self._moves is None:
            return
        detected = self.tables[0].detected
        period_count = len(self.instance.periods)
        if period_count > 1 and self._moves.days is None:
            self.diagnostics.error(LOG_WITHOUT_PERIODS.at(detected, count=period_count))
            self.diagnostics.ask(PERIOD_LENGTH_QUESTION)
        others = routed_pairs(self.instance, self.context) | flowing_pairs(self.instance)
        if others and not all(table.detected.entry.add for table in self.tables):
            self._check_overlap(detected, sorted(others & self._moves.pairs_of_departments(self.context)))
        self._moves.add_to(self.instance, detected.sheet, self.context)

    def _check_overlap(self, detected: DetectedTable, in_both: list[tuple[str, str]]) -> None:
        if in_both:
            pairs = abridged(f"{source} to {target}" for source, target in in_both)
            self.diagnostics.error(LOG_OVERLAPS.at(detected, pairs=pairs))
            detected.questions.append(ADD_OR_SKIP)
