"""The benchmark. It prints Markdown tables; run nothing else beside it."""

import argparse
import shlex
from pathlib import Path

from benchmarks import evaluators, quality, rivals, service, speed
from benchmarks.harness import EXAMPLE, Setup
from flexbay_core.warm_up import warm_up

SECTIONS = {
    "quality": quality.through_rpc,
    "direct": quality.direct,
    "rivals": rivals.race,
    "together": rivals.together,
    "evaluators": evaluators.compare,
    "moves": speed.moves,
    "growth": speed.growth,
    "halls": speed.halls,
    "start": speed.start,
    "latency": service.latency,
    "stream": service.stream,
    "dask": service.dask,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=EXAMPLE.parent,
        help="instances, and optionally a reference.csv",
    )
    parser.add_argument(
        "--usual", type=Path, default=EXAMPLE, help="an instance with devices, of the usual size"
    )
    parser.add_argument("--quick", action="store_true", help="one seed and short runs")
    parser.add_argument("--seeds", type=int, help="default 10")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS, help="default: all sections")
    parser.add_argument(
        "--match", default="*", metavar="PATTERN", help="use only these of the folder's instances"
    )
    parser.add_argument("--plans", type=Path, default=Setup.plans, help="the folder in which plans are saved")
    parser.add_argument(
        "--checker",
        type=shlex.split,
        default=(),
        metavar="COMMAND",
        help="must accept each INSTANCE RESULT pair",
    )
    given = parser.parse_args()
    if not given.folder.is_dir() or not given.usual.is_file():
        parser.error("the folder or the usual instance does not exist")
    warm_up()
    setup = Setup(
        given.folder,
        given.quick,
        given.seeds or (1 if given.quick else 10),
        given.usual,
        given.match,
        given.plans,
        given.checker,
    )
    for name in given.only:
        SECTIONS[name](setup)


if __name__ == "__main__":
    main()
