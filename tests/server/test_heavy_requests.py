"""One caller must not stall the others."""

import asyncio
import itertools
import threading

import grpc
import psutil
import pytest

from flexbay.v1 import Instance, ListJobsRequest, OptimizeRequest, ValidateRequest, ValidateResponse
from flexbay_client import read_instance
from flexbay_core.model.faults import InvalidInputError
from flexbay_core.runtime.tasks import give_way
from flexbay_server.calls import message_limits
from flexbay_server.calls.intake import off_loop, parse
from tests.support.plants import EXISTING, flows, three_rooms


def nested(number, content):
    size = len(content)
    length = b""
    while size > 127:
        size, length = size >> 7, length + bytes([size & 127 | 128])
    return bytes([number << 3 | 2]) + length + bytes([size]) + content


def test_a_flood_of_empty_departments_is_refused_before_it_is_parsed(server):
    flood = nested(1, Instance(departments=[{}]).SerializeToString() * (31 << 20))
    process = psutil.Process(server.process.pid)
    with grpc.insecure_channel(server.address) as link:
        reply = link.unary_unary("/flexbay.v1.LayoutService/Validate")(flood)
        with pytest.raises(
            grpc.RpcError,
            match=r"instance.departments: The request has more of these than the limit of 1,000",
        ):
            link.unary_unary("/flexbay.v1.LayoutService/Evaluate")(flood)
    assert [fault.field for fault in ValidateResponse.FromString(reply).faults] == ["departments"]
    assert process.memory_info().rss < 1 << 30


def test_each_list_is_counted_and_a_sound_request_passes(monkeypatch):
    monkeypatch.setattr(message_limits, "HARMLESS_COUNT", 0)
    request = OptimizeRequest(instance=read_instance(EXISTING))
    message_limits.check_counts(request.DESCRIPTOR, request.SerializeToString())
    monkeypatch.setattr(message_limits, "MAX_ELEMENTS", 2000)
    request.options.start.periods.add().bays.add(departments=[""] * 2001)
    with pytest.raises(InvalidInputError, match=r"options\.start\.periods\.bays\.departments"):
        message_limits.check_counts(request.DESCRIPTOR, request.SerializeToString())


@pytest.mark.parametrize(
    ("kind", "data", "cause"),
    [
        (ListJobsRequest, lambda: ListJobsRequest(states=[1] * (2 << 20)).SerializeToString(), "too many"),
        (ValidateRequest, lambda: b"\xfa" * (4 << 20), "not a valid message"),
        (ValidateRequest, lambda: b"\x7a\x00" * (2 << 20) + b"\x0a", "not a valid message"),
    ],
)
def test_other_large_requests_are_refused(kind, data, cause):
    with pytest.raises(InvalidInputError, match=cause):
        asyncio.run(parse(kind, data()))


def test_slow_checks_run_one_at_a_time_let_quick_ones_by_and_end_when_abandoned():
    steps = [0] * 8
    ended = threading.Semaphore(0)

    def endless(index):
        try:
            for steps[index] in itertools.count():
                give_way()
        finally:
            ended.release()

    async def scenario():
        slow = [asyncio.ensure_future(off_loop(endless, index)) for index in range(8)]
        running = 8
        while running != 1 or not all(steps):
            before = list(steps)
            await asyncio.sleep(0.1)
            running = sum(map(int.__ne__, before, steps))
        quick = await off_loop(sum, [1, 2])
        for each in slow:
            each.cancel()
        return quick

    assert asyncio.run(asyncio.wait_for(scenario(), 60)) == 3
    assert all(ended.acquire(timeout=30) for _ in steps)


def test_hints_among_many_long_names(client):
    names = [f"{number:04}".center(200, "ab"[number % 2]) for number in range(1000)]
    instance = three_rooms(departments=[{"name": name, "area": [0.01]} for name in names])
    instance.periods[0].CopyFrom(
        Instance(periods=[{"flows": flows(*((name, name[1:], 1) for name in names[:20]))}]).periods[0]
    )
    assert ["Did you mean" in fault.description for fault in client.validate(instance)] == [True] * 20


def test_a_result_that_would_be_too_large_is_refused_up_front(client):
    def plant(length):
        names = [f"{number:03}".ljust(length, "x") for number in range(100)]
        steps = [name for pair in itertools.combinations(names, 2) for name in pair][:8000]
        return Instance(
            floor={"width": 10, "height": 10},
            departments=[{"name": name, "area": [1]} for name in names],
            periods=[{}] * 24,
            routings=[{"part": "p", "steps": steps, "demand": [1]}],
            current_layout=[{"department": names[0], "width": 1, "height": 1}],
        )

    (fault,) = client.validate(plant(200))
    assert fault.field == "periods"
    assert "MiB, but the limit is 128" in fault.description
    assert client.validate(plant(20)) == []


def test_every_name_has_its_limit(client):
    instance = read_instance(EXISTING)
    lists = "departments", "periods", "devices", "docks", "obstacles", "rules"
    for holder in (instance, *(getattr(instance, name)[0] for name in lists)):
        holder.name = "x" * 201
    instance.routings[0].part = "x" * 201
    long = {fault.field for fault in client.validate(instance) if "201 characters" in fault.description}
    assert long == {"name", "routings[0].part", *(f"{name}[0].name" for name in lists)}
