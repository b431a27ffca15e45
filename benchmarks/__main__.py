"""The benchmark. It prints Markdown tables, and goes on where it was stopped. Run nothing else beside it."""

import argparse
import functools
import hashlib
import shlex
import shutil
from pathlib import Path

from benchmarks import editor, evaluators, libraries, page, planning, quality, records, rivals, service, speed
from benchmarks.doors import costs as door_costs
from benchmarks.doors import scale as door_scale
from benchmarks.harness import EXAMPLE
from benchmarks.journal import Journal, product_commit
from benchmarks.setup import Setup
from flexbay_core.warm_up import warm_up

# These note each run in the journal, and make their tables anew.
BY_RUN = {
    "free": functools.partial(quality.against_references, free=True),
    "bays": functools.partial(quality.against_references, free=False),
    "records": records.records,
    "structures": quality.structures,
    "libraries": libraries.race,
    "doors": door_costs.against_references,
    "doors-gain": door_costs.against_drawn_aisles,
    "doors-cp-sat": door_costs.against_cp_sat,
}
# These note their whole table.
BY_TABLE = {
    "rivals": rivals.race,
    "together": rivals.together,
    "aisles": planning.aisles,
    "tradeoff": planning.tradeoff,
    "evaluators": evaluators.compare,
    "moves": speed.moves,
    "growth": speed.growth,
    "halls": speed.halls,
    "doors-scale": door_scale.scale,
    "start": speed.start,
    "editor": editor.editor,
    "latency": service.latency,
    "stream": service.stream,
    "dask": service.dask,
}
SECTIONS = BY_RUN | BY_TABLE


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add(
        "folder", nargs="?", type=Path, default=EXAMPLE.parent, help="instances, perhaps with a reference.csv"
    )
    add("--usual", type=Path, default=EXAMPLE, help="an instance with bays and devices, of the usual size")
    add("--quick", action="store_true", help="one seed and short runs")
    add("--seeds", type=int, help="default 10")
    add("--only", nargs="+", choices=SECTIONS, default=SECTIONS, help="default: all sections")
    add("--match", default="*", metavar="PATTERN", help="use only these of the folder's instances")
    add("--work", type=Path, default=Path("build/bench"), help="the folder for plans and the journal")
    add("--checker", type=shlex.split, default=(), metavar="COMMAND", help="must accept each INSTANCE RESULT")
    add("--write", action="store_true", help="put the tables into docs/performance.md, and keep new records")
    return parser


def main() -> None:
    parser = _parser()
    commit = product_commit()
    given = parser.parse_args()
    if not given.folder.is_dir() or not given.usual.is_file():
        parser.error("the folder or the usual instance does not exist")
    if given.write and (not commit or given.quick or given.match != "*" or set(given.only) != set(SECTIONS)):
        parser.error("--write takes the whole benchmark, on a product that is committed")
    seeds = given.seeds or (1 if given.quick else 10)
    terms = repr((given.folder.resolve(), given.usual.resolve(), given.quick, seeds, given.checker))
    work = given.work / f"{commit or 'uncommitted'}-{hashlib.sha256(terms.encode()).hexdigest()[:6]}"
    journal = Journal(work / "journal.jsonl" if commit else None)
    setup = Setup(given.folder, given.quick, seeds, given.usual, given.match, work, given.checker, journal)
    warm_up()
    tables = {}
    for name in given.only:
        section = functools.partial(SECTIONS[name], setup)
        tables[name] = journal.once(name, section) if name in BY_TABLE else section()
        print(f"### {name}\n\n{tables[name]}\n", flush=True)
    print(f"The plans are in {work}.")
    if given.write:
        minutes = round(journal.seconds / 60)
        run = f"The tables are from one run on commit `{commit}`, which took {minutes} minutes."
        page.rewrite(page.PAGE, {"run": run, **tables})
        if (work / "records").exists():
            shutil.copytree(work / "records", records.KEPT, dirs_exist_ok=True)


if __name__ == "__main__":
    main()
