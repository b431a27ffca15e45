"""Which structure a problem has, and which method searches it."""

from typing import Any

from flexbay.v1 import Algorithm
from flexbay_core.bays.auto import BayAuto
from flexbay_core.bays.structure import BAYS
from flexbay_core.doors.auto import DoorAuto
from flexbay_core.doors.structure import DOORS
from flexbay_core.free.auto import FreeAuto
from flexbay_core.free.structure import FREE
from flexbay_core.model.problem import Problem
from flexbay_core.paper.exact import Exact
from flexbay_core.paper.hga import Hga
from flexbay_core.paper.hsa import Hsa
from flexbay_core.paper.pso import Pso
from flexbay_core.search.executor import Executor
from flexbay_core.search.method import Method
from flexbay_core.search.settings import Settings
from flexbay_core.search.structure import Structure

METHODS: dict[Algorithm, type[Method[Any]]] = {
    Algorithm.ALGORITHM_AUTO: BayAuto,
    Algorithm.ALGORITHM_HGA: Hga,
    Algorithm.ALGORITHM_HSA: Hsa,
    Algorithm.ALGORITHM_PSO: Pso,
    Algorithm.ALGORITHM_EXACT: Exact,
}


def structure_of(problem: Problem) -> Structure:
    if problem.has_doors:
        return DOORS
    return FREE if problem.is_free else BAYS


def method_for(problem: Problem, settings: Settings, executor: Executor) -> Method[Any]:
    if problem.has_doors:
        return DoorAuto(problem, settings, executor)
    method_type = FreeAuto if problem.is_free else METHODS[settings.algorithm]
    return method_type(problem, settings, executor)
