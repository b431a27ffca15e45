"""Stores files and jobs as a user would. Run it with a release's Python, in that release's checkout:

PYTHONPATH=. .venv/bin/python PATH/TO/record.py FOLDER
"""

import contextlib
import shutil
import sqlite3
import sys
import tempfile
from pathlib import Path

from flexbay_client import Client, read_instance
from tests.support.calls import finish, options
from tests.support.plants import EXAMPLE, EXISTING, three_rooms
from tests.support.servers import Server, eventually, flexbay


def record_files(folder):
    for source in (EXAMPLE, EXISTING):
        stem = folder / source.stem
        shutil.copy(source, folder)
        flexbay("convert", source, f"{stem}.xlsx")
        flexbay("solve", source, "--max-evaluations", 200_000, "--output", f"{stem}.result.json")
    flexbay("convert", EXISTING, folder / "existing-plant")
    flexbay("convert", EXISTING, folder / "existing-plant.ods")
    flexbay("init", folder / "template.xlsx")
    flexbay("convert", folder / "template.xlsx", folder / "template.json")


def record_jobs(folder, store):
    """Kill a server that has ended, running and waiting jobs. Each one's key says which it is."""
    flags = "--data-dir", store, "--max-running-jobs", 3
    with Server(*flags) as server, Client(server.address) as client:

        def create(key, instance, settings):
            return client.create_job(instance, settings, idempotency_key=key).id

        finish(client, create("finished", three_rooms(), options(max_evaluations=2000)))
        running = [
            create(f"half-run {name} {path.stem}", read_instance(path), options(name, 4, workers=1))
            for name, path in (("auto", EXAMPLE), ("auto", EXISTING), ("hsa", EXAMPLE))
        ]
        create("queued", three_rooms(), options(max_evaluations=2000))
        client.cancel_job(create("cancelled", three_rooms(), options()))
        eventually(lambda: all(client.get_job(each).progress.elapsed.seconds >= 2 for each in running))
        server.process.kill()
    with contextlib.closing(sqlite3.connect(store / "jobs.sqlite")) as connection:
        connection.execute("VACUUM INTO ?", [str(folder / "jobs.sqlite")])


if __name__ == "__main__":
    record_files(Path(sys.argv[1]))
    with tempfile.TemporaryDirectory() as scratch:
        record_jobs(Path(sys.argv[1]), Path(scratch))
