import itertools
import math
import time

import grpc
import pytest
from pytest import approx

from flexbay.v1 import Chromosome, EvaluateStreamRequest, Evaluator, Status
from flexbay.v1.layout_service_pb2_grpc import LayoutServiceStub
from tests.support.calls import evaluate
from tests.support.plants import random_chromosome, random_plant, three_rooms
from tests.support.servers import eventually

FAST = Evaluator.EVALUATOR_FAST


@pytest.fixture
def stub(server):
    with grpc.insecure_channel(server.address) as channel:
        yield LayoutServiceStub(channel)


@pytest.mark.parametrize("name", ["fast", "scip"])
def test_each_fitness_is_what_evaluate_gives(client, name):
    instance = random_plant(1, flow_count=4, ratio=5)
    chromosomes = [random_chromosome(instance, seed) for seed in range(40)]
    fitnesses = list(
        client.evaluate_stream(instance, chromosomes, evaluator=Evaluator.Value(f"EVALUATOR_{name.upper()}"))
    )
    results = [evaluate(instance, chromosome, name) for chromosome in chromosomes]
    assert [fitness.status for fitness in fitnesses] == [result.status for result in results]
    assert [fitness.cost for fitness in fitnesses] == approx(
        [result.solution.cost.total for result in results]
    )
    assert {fitness.infeasibility > 0 for fitness in fitnesses} == {True, False}


def test_a_bad_chromosome_fails_alone(client):
    genes = [1, 1.5, 2], [1, 2], [1, math.nan, 2], [1, 1.5, 2]
    chromosomes = [*(Chromosome(periods=[{"genes": each}]) for each in genes), Chromosome()]
    fitnesses = list(client.evaluate_stream(three_rooms(), chromosomes, evaluator=FAST))
    assert [fitness.cost for fitness in fitnesses] == [32, 0, 0, 32, 0]
    assert [fault.field for fitness in fitnesses for fault in fitness.faults] == [
        "periods[0].genes",
        "periods[0].genes[1]",
        "periods",
    ]
    assert fitnesses[1].status == Status.STATUS_UNSPECIFIED


def test_batches_of_any_size_come_back_whole_in_order_with_their_ids(stub):
    pair = [Chromosome(periods=[{"genes": genes}]) for genes in ([1, 1.5, 2], [1, 2, 3])]
    sizes = {70: 20_000, 3: 0, 9: 1}
    requests = [EvaluateStreamRequest(setup={"instance": three_rooms(), "evaluator": FAST})]
    requests += [
        EvaluateStreamRequest(batch={"id": key, "chromosomes": pair * size}) for key, size in sizes.items()
    ]
    replies = stub.EvaluateStream(iter(requests))
    assert [(each.batch_id, [one.cost for one in each.fitnesses]) for each in replies] == [
        (key, [32, 26] * size) for key, size in sizes.items()
    ]


@pytest.mark.parametrize("parts", [[], ["batch"], ["setup", "setup"]])
def test_the_setup_comes_first_and_once(stub, parts):
    contents = {"batch": {"id": 1}, "setup": {"instance": three_rooms()}}
    with pytest.raises(grpc.RpcError) as caught:
        list(stub.EvaluateStream(EvaluateStreamRequest(**{part: contents[part]}) for part in parts))
    assert caught.value.code() == grpc.StatusCode.INVALID_ARGUMENT


def test_a_caller_who_does_not_read_is_held_back(server, client):
    counter = itertools.count()
    chromosome = random_chromosome(three_rooms(), 1)
    endless = (chromosome for _ in counter)
    stream = client.evaluate_stream(three_rooms(), endless, evaluator=FAST)
    next(stream)

    def has_stalled():
        before = next(counter)
        time.sleep(0.5)
        return next(counter) == before + 1

    assert eventually(has_stalled, 60)
    stream.close()


def test_an_error_in_the_callers_iterable_is_the_callers_to_see(client):
    with pytest.raises(ZeroDivisionError):
        list(client.evaluate_stream(three_rooms(), (1 / 0 for _ in range(1))))
