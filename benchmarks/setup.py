"""What one run of the benchmark works on, and how it keeps and checks plans."""

import csv
import json
import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.journal import Journal
from flexbay.v1 import Distance, Instance, Result
from flexbay_client import read_instance
from flexbay_client.files.json_messages import to_json
from flexbay_client.studies.generator import Shape, generate
from tests.support.audit import audit


@dataclass(frozen=True)
class Case:
    """An instance of the folder, with its row of the reference.csv beside it, if any."""

    name: str
    instance: Instance
    seconds: float
    reference: float | None
    # The lowest cost that is published.
    public: float | None
    # For machines along one aisle: the part of each cost that the published figures leave out.
    offset: float | None = None

    @property
    def has_doors(self) -> bool:
        return self.instance.floor.distance == Distance.DISTANCE_DOORS


@dataclass(frozen=True)
class Setup:
    folder: Path
    quick: bool
    seeds: int
    # The instance that stands for the usual size.
    usual: Path
    # The folder's instances whose names match this pattern are used.
    pattern: str
    # Where plans are saved, and a command that must accept each, given the instance's file and the plan's.
    plans: Path
    checker: Sequence[str]
    journal: Journal
    # A folder of instances, of which some have a known layout beside them.
    known: Path | None = None

    def cases(self) -> list[Case]:
        """Return the instances without doors, and not in rows."""
        return [case for case in self._all_cases() if not case.has_doors and case.offset is None]

    def row_cases(self) -> list[Case]:
        return [case for case in self._all_cases() if case.offset is not None]

    def door_cases(self) -> list[Case]:
        return [case for case in self._all_cases() if case.has_doors]

    def _all_cases(self) -> list[Case]:
        """Return the instances in the folder, and in those within it that have a reference.csv."""
        cases = []
        for folder in [self.folder, *sorted(each.parent for each in self.folder.glob("*/reference.csv"))]:
            listed = folder / "reference.csv"
            lines = listed.read_text(encoding="utf-8").splitlines() if listed.exists() else []
            rows = {row["instance"]: row for row in csv.DictReader(lines)}
            for path in sorted(folder.glob(f"{self.pattern}.json")):
                row = rows.get(path.stem, {})
                reference = row.get("reference_cost")
                public = row.get("public_cost") or (row.get("kind") == "public" and reference)
                seconds = min(float(row.get("seconds", 5)), 1 if self.quick else float("inf"))
                costs = (float(cost) if cost else None for cost in (reference, public, row.get("offset")))
                cases.append(Case(path.stem, read_instance(path), seconds, *costs))
        return cases

    def plants(self) -> dict[str, Instance]:
        """Return the three plants with devices on which rivals and evaluators are compared."""
        plants = {self.usual.stem: read_instance(self.usual)}
        for shape in (Shape(24, 4, max_bays=7), Shape(40, 6, max_bays=8))[: 1 if self.quick else 2]:
            plants[f"made-up {shape.departments}×{shape.periods}"] = generate(shape, seed=1)[0]
        return plants

    def plan_path(self, name: str, run: object) -> Path:
        return self.plans.joinpath(*(re.sub(r"[^\w-]+", "-", str(each)) for each in (name, run))).with_suffix(
            ".json"
        )

    def checked_cost(self, name: str, run: object, instance: Instance, result: Result) -> float:
        """Save the result beside its instance, and return its cost once the checkers have accepted it."""
        if not result.HasField("solution"):
            return float("inf")
        given = self.plan_path(name, "instance")
        path = self.plan_path(name, run)
        path.parent.mkdir(parents=True, exist_ok=True)
        given.write_text(to_json(instance, defaults=False), encoding="utf-8")
        path.write_text(json.dumps(json.loads(to_json(result))), encoding="utf-8")
        audit(instance, result.solution)
        if self.checker:
            subprocess.run([*self.checker, given, path], check=True, stdout=subprocess.DEVNULL)
        return result.solution.cost.total
