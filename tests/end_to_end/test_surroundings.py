"""Working folders, temp folders, caches, quotas and outputs that are not as they should be."""

import asyncio
import json
import os
import resource
import shutil
import subprocess
import sys
from importlib.metadata import version

import grpc
import psutil
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc

from flexbay_client import Client, InputError, read_instance
from flexbay_client.cli.outputs import write_all
from flexbay_client.disk.atomic import check_writable
from flexbay_client.files.json_messages import read_result, to_json
from flexbay_client.studies.generator import Shape, generate
from flexbay_core.model.problem import build_problem
from flexbay_server.pool import launcher
from flexbay_server.pool.backend import Task
from flexbay_server.pool.cores import usable_cores
from flexbay_server.pool.local import LocalWorkers
from tests.support import tasks
from tests.support.calls import options
from tests.support.plants import EXAMPLE, layout, three_rooms
from tests.support.servers import BIN, ENVIRONMENT, Server, eventually, flexbay, is_gone

pytestmark = pytest.mark.slow


def kill(processes):
    for each in processes:
        each.kill()
    eventually(lambda: all(map(is_gone, processes)))


def test_a_server_amid_stray_modules_a_long_temp_path_and_dying_workers(tmp_path, monkeypatch):
    for name in ("secrets", "random", "socket", "numpy"):
        (tmp_path / f"{name}.py").write_text("open('executed', 'w')")
    (temp := tmp_path / ("é" * 100)).mkdir()
    monkeypatch.chdir(tmp_path)
    with (
        Server(TMPDIR=str(temp)) as server,
        Client(server.address) as client,
        grpc.insecure_channel(server.address) as link,
    ):
        shutil.rmtree(temp)
        for victims in (server.workers, server.descendants):
            kill(victims())
            assert client.evaluate(three_rooms(), layout("ab|c")).solution.cost.total == 32
        health = health_pb2_grpc.HealthStub(link).Watch(health_pb2.HealthCheckRequest(), timeout=120)
        while next(health).status != health_pb2.HealthCheckResponse.SERVING:
            pass
        process = psutil.Process(server.process.pid)
        workers = server.workers()
        limits = process.rlimit(resource.RLIMIT_NOFILE)
        process.rlimit(resource.RLIMIT_NOFILE, (3, limits[1]))
        kill(workers)
        assert next(health).status == health_pb2.HealthCheckResponse.NOT_SERVING
        process.rlimit(resource.RLIMIT_NOFILE, limits)
        assert next(health).status == health_pb2.HealthCheckResponse.SERVING
        health.cancel()
    assert not (tmp_path / "executed").exists()


@pytest.mark.parametrize("name", ["a b#?%41", "é" * 50])
def test_a_private_server_in_an_odd_temp_folder(tmp_path_factory, name):
    (temp := tmp_path_factory.getbasetemp() / name).mkdir()
    assert flexbay("check", EXAMPLE, TMPDIR=str(temp)).returncode == 0


def test_workers_are_spawned_where_there_is_no_fork(monkeypatch):
    async def main():
        await (workers := LocalWorkers(1)).start()
        try:
            return await workers.run(Task(tasks.nap, build_problem(three_rooms()), (0,), False, None))
        finally:
            await workers.close()

    monkeypatch.setattr(launcher, "CAN_FORK", False)
    assert asyncio.run(main())[0] != os.getpid()


def test_exact_searches_leave_a_worker_small_and_the_log_json():
    instance, _ = generate(Shape(7, 3, max_bays=3, devices=2), 1)
    with Server("--workers", 1) as server, Client(server.address) as client:
        sizes = []
        for _ in range(8):
            client.solve(instance, options("exact", seconds=0.3, evaluator="EVALUATOR_MINLP"))
            sizes.append(max(worker.memory_info().rss for worker in server.workers()))
        for stream, text in ((1, "a library's remark"), (2, '["no record"]')):
            with open(f"/proc/{server.workers()[0].pid}/fd/{stream}", "w") as output:  # noqa: PTH123
                print(text, file=output)
            eventually(lambda text=text: server.logged(text))
    assert sizes[-1] - sizes[1] < 30 << 20
    assert all("time" in json.loads(line) for line in server.lines)


KERNEL = """
from flexbay_core.runtime.jit import entry
print(entry(lambda number: number + 1)(1))
"""


def test_a_spoilt_kernel_cache_is_compiled_again(tmp_path):
    def run():
        variables = ENVIRONMENT | {"FLEXBAY_CACHE_DIR": str(tmp_path)}
        assert subprocess.check_output([sys.executable, tmp_path / "kernel.py"], env=variables) == b"2\n"

    (tmp_path / "kernel.py").write_text(KERNEL)
    run()
    for pattern, kept in (("*.nbi", 0), ("*.nbc", 40)):
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(path.read_bytes()[:kept])
        run()
        assert path.stat().st_size > kept


@pytest.mark.parametrize(
    ("groups", "files", "most"),
    [
        ("0::/", {"cpu.max": "100000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, None),
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/a/b", {"a/cpu.max": "20000 100000", "a/b/cpu.max": "max 100000"}, 1),
        (
            "4:cpu,cpuacct:/docker/x",
            {"cpu,cpuacct/cpu.cfs_quota_us": "50000", "cpu,cpuacct/cpu.cfs_period_us": "100000"},
            1,
        ),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, None),
        ("nonsense", {}, None),
    ],
)
def test_the_workers_keep_to_a_containers_quota(tmp_path, groups, files, most):
    for name, text in {
        "proc/self/cgroup": groups,
        **{f"sys/fs/cgroup/{name}": text for name, text in files.items()},
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert usable_cores(tmp_path) == min(len(os.sched_getaffinity(0)), most or 9999)


def test_an_output_that_fails_after_the_search_costs_neither_the_others_nor_the_plan(tmp_path, server):
    (tmp_path / "gone").mkdir()
    outputs = [part for name in ("gone/a.json", "b.svg") for part in ("--output", name)]
    command = [
        BIN / "flexbay",
        "solve",
        EXAMPLE,
        "--time-limit",
        "3000",
        "--server",
        server.address,
        *outputs,
    ]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=ENVIRONMENT, cwd=tmp_path, **pipes) as process:
        assert any("best" in line for line in process.stderr)
        (tmp_path / "gone").rmdir()
        process.send_signal(2)
        errors = process.stderr.read()
    (rescued,) = tmp_path.glob("flexbay-result-*.json")
    assert process.returncode == 2
    assert "gone/a.json: The file cannot be written" in errors
    assert rescued.name in errors
    assert read_result(rescued).solution.cost.total > 0
    assert (tmp_path / "b.svg").exists() is True


def test_a_format_that_fails_is_reported_like_a_file(tmp_path):
    with pytest.raises(InputError, match="ZeroDivisionError") as caught:
        write_all(
            [tmp_path / "a.svg", tmp_path / "a.json"], lambda path: str(1 / (path.suffix == ".json")), ".json"
        )
    assert len(caught.value.faults) == 1
    assert (tmp_path / "a.json").read_text() == "1.0"


def test_a_file_that_another_program_holds_is_refused_early(tmp_path):
    # Linux holds a running program as Windows holds an open workbook.
    held = shutil.copy(shutil.which("cat"), tmp_path / "cat")
    with (
        subprocess.Popen([held], stdin=subprocess.PIPE),
        pytest.raises(InputError, match="open in another program"),
    ):
        check_writable(held)


@pytest.mark.parametrize("value", ["1e400", "1.5", '"\\ud800"', "-1e30"])
def test_odd_json_names_its_field(tmp_path, value):
    text = to_json(three_rooms(), defaults=False).replace('"width"', f'"bay_direction": {value}, "width"')
    (tmp_path / "p.json").write_text(text.replace('"name": "c"', '"name": "\\udc00"'))
    with pytest.raises(InputError) as caught:
        read_instance(tmp_path / "p.json")
    assert [fault.field.split(": ")[1] for fault in caught.value.faults] == [
        "floor.bay_direction",
        "departments[2].name",
    ]


def test_an_argument_that_is_no_text_and_the_version(server):
    done = flexbay("jobs", "get", "\udcff", "--server", server.address)
    assert done.returncode == 2
    assert done.stderr == "error: job_id: The text is not valid Unicode.\n"
    for name in ("flexbay", "flexbay-server"):
        assert (
            subprocess.check_output([BIN / name, "--version"], text=True) == f"{name} {version('flexbay')}\n"
        )
