import json
import subprocess

import grpc
import pytest
from google.protobuf.json_format import MessageToDict
from grpc_health.v1 import health_pb2, health_pb2_grpc

from flexbay.v1 import Evaluator, Status
from flexbay_client import InputError
from tests.support.calls import options
from tests.support.plants import CART, flows, layout, three_rooms
from tests.support.servers import BIN, needs


def test_evaluate_uses_scip_by_default(client):
    result = client.evaluate(three_rooms(devices=[CART]), layout("ab|c"))
    assert result.status == Status.STATUS_OPTIMAL
    assert result.solution.cost.total == 2 * 32 + 110
    assert result.lower_bound == pytest.approx(174, rel=1e-4)


def test_bad_input_names_every_field(client):
    instance = three_rooms(periods=[{"flows": flows(("a", "x", -1))}])
    with pytest.raises(InputError) as caught:
        client.solve(instance, options(seconds=-1, workers=-2))
    assert {fault.field for fault in caught.value.faults} == {
        "options.time_limit",
        "options.workers",
        "instance.periods[0].flows[0].amount",
        "instance.periods[0].flows[0].target",
    }


def test_more_faults_than_a_status_holds_are_cut_and_validate_has_them_all(client):
    instance = three_rooms(periods=[{"flows": flows(*[("a", "ü" * 150, 1)] * 500)}])
    with pytest.raises(InputError, match="more errors"):
        client.solve(instance)
    assert len(client.validate(instance)) == 500
    assert client.validate(three_rooms()) == []


def test_bytes_that_are_no_message_are_bad_input(server):
    with grpc.insecure_channel(server.address) as channel, pytest.raises(grpc.RpcError) as caught:
        channel.unary_unary("/flexbay.v1.LayoutService/Evaluate")(b"\xff\xff")
    assert caught.value.code() == grpc.StatusCode.INVALID_ARGUMENT


def test_messages_may_exceed_four_mebibytes(client):
    names = [letter * 200 for letter in "ab"]
    departments = [{"name": name, "area": [8]} for name in names]
    period = {"flows": flows(*[(*names, 1)] * 13_000)}
    assert client.validate(three_rooms(departments=departments, periods=[period])) == []


def test_health(server):
    with grpc.insecure_channel(server.address) as channel:
        reply = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest())
    assert reply.status == reply.SERVING


def test_metrics_count_the_workers_evaluations(server, client, example):
    names = ("flexbay_evaluations_total", "flexbay_infeasible_evaluations_total")
    before = [server.metric(name) for name in names]
    statistics = client.solve(example, options(max_evaluations=50_000)).statistics
    client.evaluate(
        three_rooms(periods=[{"max_bays": 1}]), layout("a|b|c"), evaluator=Evaluator.EVALUATOR_FAST
    )
    added = [server.metric(name) - earlier for name, earlier in zip(names, before, strict=True)]
    assert added == [50_001, statistics.infeasible_evaluations + 1]
    assert server.metric("flexbay_solve_duration_seconds_count", evaluator="fast", algorithm="none") >= 1


@needs("buf", (BIN / "buf").exists())
@pytest.mark.parametrize(
    ("method", "rest", "cost"),
    [
        ("Evaluate", {"layout": MessageToDict(layout("ab|c"))}, 32),
        ("Optimize", {"options": {"maxEvaluations": 5000}}, 13 * 4 / 3),
    ],
)
def test_a_client_without_our_code_calls_by_reflection(server, method, rest, cost):
    body = json.dumps({"instance": MessageToDict(three_rooms()), **rest})
    url = f"http://{server.address}/flexbay.v1.LayoutService/{method}"
    command = [BIN / "buf", "curl", "--protocol", "grpc", "--http2-prior-knowledge", "-d", body, url]
    output = subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout
    last = json.loads("[" + output.replace("\n}\n{", "\n},\n{") + "]")[-1]
    assert last.get("result", last)["solution"]["cost"]["total"] == pytest.approx(cost)
