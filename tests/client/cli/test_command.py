import json
import os
import signal
import socket
import subprocess
from xml.etree import ElementTree

import psutil
import pytest
from google.protobuf.json_format import Parse

from flexbay.v1 import Result
from flexbay_client.files.json_messages import to_json
from tests.support.audit import audit
from tests.support.plants import EXAMPLE, LITERATURE, layout, literature, three_rooms
from tests.support.servers import BIN, ENVIRONMENT, eventually, flexbay, is_gone


def saved(path, message):
    path.write_text(to_json(message), encoding="utf-8")
    return path


@pytest.mark.slow
def test_solve_with_a_private_server_then_evaluate_its_result(tmp_path, server, example):
    result = tmp_path / "r.json"
    picture = tmp_path / "r.svg"
    solved = flexbay(
        "solve", EXAMPLE, "--max-evaluations", 100_000, "--json", "--output", result, "--output", picture
    )
    assert solved.returncode == 0
    assert solved.stdout == result.read_text()
    assert isinstance(json.loads(solved.stdout)["solution"]["periods"][0]["fleet"][0]["in_use"], int)
    audit(example, Parse(solved.stdout, Result()).solution)
    assert "Paint shop" in "".join(ElementTree.parse(picture).getroot().itertext())
    summary = flexbay("evaluate", EXAMPLE, result, "--evaluator", "fast", "--server", server.address).stdout
    assert all(word in summary for word in ("total cost", "Rearrangement", "Tow train", "2028 H2"))


@pytest.mark.parametrize(
    ("name", "cost", "gap"), [("fbs-dflp-4", 43000.3417, 1e-8), ("fbs-dflp-4-devices", 62729.10, 1e-4)]
)
def test_the_sample_layout(server, name, cost, gap):
    literature(name)
    sample = LITERATURE.parent / "samples" / "fbs-dflp-4.layout.json"
    done = flexbay("evaluate", LITERATURE / f"{name}.json", sample, "--json", "--server", server.address)
    assert json.loads(done.stdout)["solution"]["cost"]["total"] == pytest.approx(cost, rel=gap)


def test_an_infeasible_layout_exits_with_1(tmp_path, server):
    plant = saved(tmp_path / "p.json", three_rooms(periods=[{"max_bays": 2}]))
    done = flexbay("evaluate", plant, saved(tmp_path / "l.json", layout("a|b|c")), "--server", server.address)
    assert done.returncode == 1
    assert "Period 1: The number of bays is 3, which is 1 above the limit of 2." in done.stdout


@pytest.mark.parametrize("command", ["check", "solve"])
def test_bad_input_exits_with_2_and_one_line_a_fault(tmp_path, server, command):
    path = tmp_path / "p.json"
    path.write_text(to_json(three_rooms()).replace('"width": 6.0', '"width": NaN').replace("10.0", "-10"))
    done = flexbay(command, path, "--server", server.address)
    assert done.returncode == 2
    assert done.stdout == ""
    assert done.stderr.splitlines() == [
        "error: floor.width: The value must be a finite number, but it is nan.",
        "error: periods[0].flows[0].amount: The value must not be negative, but it is -10.",
    ]


def test_outputs_are_checked_before_the_search(tmp_path):
    plant = saved(tmp_path / "p.json", three_rooms())
    outputs = [tmp_path / "missing" / "r.json", tmp_path / "r.pdf", plant]
    done = flexbay(
        "solve", plant, "--time-limit", 3000, *(part for each in outputs for part in ("--output", each))
    )
    assert done.returncode == 2
    assert len(done.stderr.splitlines()) == 3


def test_a_server_out_of_reach_exits_with_3():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        done = flexbay("check", EXAMPLE, "--server", f"127.0.0.1:{closed.getsockname()[1]}")
    assert done.returncode == 3
    assert len(done.stderr.splitlines()) == 1
    assert "out of reach" in done.stderr


def test_names_stay_text_in_the_terminal(tmp_path, server):
    plant = saved(tmp_path / "p.json", three_rooms(name="[red]x\x1b[2J"))
    done = flexbay("solve", plant, "--max-evaluations", 100, "--server", server.address)
    assert done.stdout.startswith("[red]x\ufffd[2J: total cost")


@pytest.mark.slow
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_ctrl_c_prints_the_best_plan_and_no_ending_leaves_a_process(example, ending):
    command = [BIN / "flexbay", "solve", EXAMPLE, "--time-limit", "3000", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=ENVIRONMENT, start_new_session=True, **pipes) as process:
        assert any("best" in line for line in process.stderr)
        family = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, ending)
        output, errors = process.communicate(timeout=60)
    assert len(family) > 2
    eventually(lambda: all(map(is_gone, family)))
    if ending == signal.SIGINT:
        assert process.returncode == 0
        assert "Traceback" not in errors
        audit(example, Parse(output, Result()).solution)
