"""A sweep of an algorithm's parameters, one at a time, as in the paper's Figures 7 and 8."""

import statistics

from flexbay.v1 import Instance, OptimizeOptions
from flexbay_client.reports.pictures.charts import Panel, line_charts
from flexbay_client.studies.parameters import algorithm_name, set_parameter
from flexbay_client.studies.study import Cell, Findings, Runner, costs_of, mean_seconds, spread

HEADER = ("parameter", "value", "feasible_runs", "best", "mean", "worst", "std_dev", "seconds")
USUAL_SWEEPS = {
    "hga": (
        "population_size=20,50,84,150",
        "generations=5,10,20,50",
        "crossover_probability=0.1,0.4,0.7,1",
        "neighborhood=0.01,0.05,0.09,0.3",
        "mutation_probability=0.001,0.005,0.01,0.05",
    ),
    "hsa": (
        "cooling_rate=0.8,0.9,0.95,0.995",
        "final_temperature=0.001,0.01,1,100",
        "initial_temperature=100,1000,5000,25000",
        "neighborhood=0.05,0.22,1,2",
    ),
    "pso": (
        "population_size=20,50,84,150",
        "iterations=5,10,20,50",
        "inertia=0.4,0.6,0.729,0.9",
        "cognitive=0.5,1,1.494,2",
        "social=0.5,1,1.494,2",
    ),
}
# For each parameter, its values with the options that hold them.
Sweeps = dict[str, dict[float, OptimizeOptions]]


def plan_sweeps(base: OptimizeOptions, texts: list[str]) -> Sweeps:
    """Read NAME=VALUE,VALUE,... Raises InputError."""
    sweeps: Sweeps = {}
    for text in texts:
        name, _, values = text.partition("=")
        for value in values.split(","):
            options = OptimizeOptions()
            options.CopyFrom(base)
            set_parameter(options, name, value)
            sweeps.setdefault(name, {})[float(value)] = options
    return sweeps


def tune(runner: Runner, instance: Instance, sweeps: Sweeps) -> Findings:
    rows: list[list[Cell]] = []
    panels = []
    method = ""
    for name, settings in sweeps.items():
        curves: dict[str, list[tuple[float, float]]] = {"mean": [], "best": []}
        for value, options in sorted(settings.items()):
            results = runner.run(instance, options)
            method = algorithm_name(options)
            costs = costs_of(results)
            rows.append([name, f"{value:g}", len(costs), *spread(costs), mean_seconds(results)])
            if costs:
                curves["mean"].append((value, statistics.fmean(costs)))
                curves["best"].append((value, min(costs)))
        panels.append(Panel("", name, "cost", curves))
    return Findings(HEADER, rows, line_charts(f"{method.upper()} on {instance.name}", panels))
