"""The parameters of the paper's methods: their defaults and their ranges."""

from typing import NamedTuple

from flexbay.v1 import Algorithm, OptimizeOptions
from flexbay_core.model.faults import LARGEST, Faults
from flexbay_core.model.limits import MAX_POPULATION, MAX_POPULATION_GENES

PARAMETER_FIELDS = {
    Algorithm.ALGORITHM_HGA: "hga",
    Algorithm.ALGORITHM_HSA: "hsa",
    Algorithm.ALGORITHM_PSO: "pso",
}
# The paper has one set of annealing parameters for its problems of 10 and 12 genes, and one for those of 48.
SMALL_GENE_COUNT = 24


class Parameter(NamedTuple):
    default: float  # 0 for a count that follows from the search's budget
    maximum: float = LARGEST
    positive: bool = True


def _parameters_of(method: str, gene_count: int) -> dict[str, Parameter]:
    is_small = gene_count <= SMALL_GENE_COUNT
    population = Parameter(84, min(MAX_POPULATION, MAX_POPULATION_GENES // max(gene_count, 1)))
    return {
        "hga": {
            "population_size": population,
            "generations": Parameter(0),
            "crossover_probability": Parameter(0.4, 1, positive=False),
            "mutation_probability": Parameter(0.005, 1, positive=False),
            "neighborhood": Parameter(0.09, 100),
        },
        "hsa": {
            "initial_temperature": Parameter(1000 if is_small else 25000),
            "final_temperature": Parameter(0.01),
            "cooling_rate": Parameter(0.95 if is_small else 0.995, 0.999999),
            "neighborhood": Parameter(0.22 if is_small else 2, 100),
            "moves_per_temperature": Parameter(0),
        },
        "pso": {
            "population_size": population,
            "iterations": Parameter(0),
            "inertia": Parameter(0.729, 2, positive=False),
            "cognitive": Parameter(1.494, 10, positive=False),
            "social": Parameter(1.494, 10, positive=False),
        },
    }[method]


def read_parameters(options: OptimizeOptions, gene_count: int, faults: Faults) -> dict[str, float]:
    """Return every parameter of the chosen algorithm."""
    method = PARAMETER_FIELDS.get(options.algorithm)
    for other in PARAMETER_FIELDS.values():
        if other != method and options.HasField(other):
            faults.add(other, f"These parameters apply only to the algorithm {other}.")
    if method is None:
        return {}
    message = getattr(options, method)
    values = {}
    for name, parameter in _parameters_of(method, gene_count).items():
        values[name] = min(parameter.default, parameter.maximum)
        if message.HasField(name):
            values[name] = getattr(message, name)
            faults.check_number(
                f"{method}.{name}", values[name], positive=parameter.positive, maximum=parameter.maximum
            )
    if method == "hsa" and values["final_temperature"] > values["initial_temperature"]:
        faults.add("hsa.final_temperature", "The final temperature must not be above the initial one.")
    return values
