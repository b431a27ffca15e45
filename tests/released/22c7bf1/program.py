"""A user's program, written against the release 22c7bf1. It never changes, and must keep working.

Usage: program.py ADDRESS METRICS_ADDRESS
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from flexbay.v1 import Distance, Evaluator, Layout, OptimizeOptions, Structure, ViolationKind
from flexbay.v1.instance_pb2 import Closeness, Instance, Obstacle, ObstacleKind, Rating
from flexbay.v1.layout_pb2 import LayoutPlacement, PeriodLayout
from flexbay.v1.result_pb2 import Stretch
from flexbay_client import Client, read_instance

HERE = Path(__file__).parent
QUICK = OptimizeOptions(max_evaluations=50_000, seed=1, workers=1)


def plan(client):
    workshop = read_instance(HERE / "workshop.json")
    assert workshop.floor.structure == Structure.STRUCTURE_FREE
    assert workshop.floor.distance == Distance.DISTANCE_AISLES
    solution = client.solve(workshop, QUICK).solution
    for period in solution.layout.periods:
        assert len(period.placements) == len(workshop.departments)
    assert isinstance(solution.periods[0].stretches[0], Stretch)
    assert solution.cost.closeness != 0


def two_rooms_at(second_x):
    first = LayoutPlacement(department="a", x=0, y=0, width=2, height=2)
    second = LayoutPlacement(department="b", x=second_x, y=0, width=2, height=2)
    return Layout(periods=[PeriodLayout(placements=[first, second])])


def evaluate(client):
    rooms = Instance(
        floor={"width": 12, "height": 4, "structure": Structure.STRUCTURE_FREE, "clearance": 0.5},
        departments=[{"name": name, "width": 2, "height": 2, "keep_orientation": True} for name in "ab"],
        periods=[{"flows": [{"source": "a", "target": "b", "amount": 10, "transport_cost": 2}]}],
        obstacles=[Obstacle(x=10, y=0, width=1, height=1, kind=ObstacleKind.OBSTACLE_KIND_SOLID)],
        closeness=[Closeness(department="a", other_department="b", rating=Rating.RATING_A, weight=3)],
    )
    cost = client.evaluate(rooms, two_rooms_at(4), evaluator=Evaluator.EVALUATOR_FAST).solution.cost
    assert cost.closeness == 12
    assert cost.total == 92

    overlapping = client.evaluate(rooms, two_rooms_at(1), price_infeasible=True)
    assert overlapping.solution.cost.total == 23
    assert overlapping.violations[0].kind == ViolationKind.VIOLATION_KIND_OVERLAP
    assert {overlapping.violations[0].department, overlapping.violations[0].other_department} == {"a", "b"}

    blocked = client.evaluate(rooms, two_rooms_at(9))
    assert blocked.violations[0].kind == ViolationKind.VIOLATION_KIND_OBSTACLE
    assert blocked.violations[0].HasField("obstacle_index")


def read_with_a_map():
    folder = HERE / "maps" / "flow-list"
    tables = sorted((folder / "tables").iterdir())
    assert len(read_instance(tables, map_file=folder / "map.toml").departments) == 4


def run_commands(address, folder):
    def flexbay(words, *arguments):
        command = [Path(sys.executable).parent / "flexbay", *words.split(), *arguments]
        ended = subprocess.run(command, capture_output=True, text=True)
        assert ended.returncode == 0, ended.stderr
        return ended.stdout

    server = ["--server", address]
    workshop = HERE / "workshop.json"
    flags = "--structure free --distance rectilinear --max-evaluations 50000 --json"
    outputs = ["--output", folder / "plan.dxf", "--output", folder / "plan.xlsx"]
    result = json.loads(flexbay(f"solve {flags}", workshop, *outputs, *server))
    assert result["solution"]["layout"]["periods"][0]["placements"][0]["department"]
    flexbay("evaluate --distance rectilinear", workshop, folder / "plan.xlsx", *server)
    flexbay("tradeoff --max-evaluations 20000", workshop, "--output", folder / "moves.html", *server)

    tables = sorted((HERE / "maps" / "flow-list" / "tables").iterdir())
    flexbay("map --floor 24x16 --decimal point", *tables, "--output", folder / "map.toml")
    flexbay("check", *tables, "--map", HERE / "maps" / "flow-list" / "map.toml", *server)
    assert "--no-browser" in flexbay("edit --help")


def main(address, _metrics_address):
    with Client(address) as client:
        plan(client)
        evaluate(client)
    read_with_a_map()
    with tempfile.TemporaryDirectory() as folder:
        run_commands(address, Path(folder))


if __name__ == "__main__":
    main(*sys.argv[1:])
