import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import psutil
import pytest
from grpc_reflection.v1alpha import reflection_pb2

from flexbay.v1 import JobState, WatchJobRequest
from flexbay.v1.job_service_pb2_grpc import JobServiceStub
from flexbay_client import Client, InputError, channel
from flexbay_client.private_server import PrivateServer
from tests.support.calls import code_of, options
from tests.support.links import Relay, nginx
from tests.support.plants import EXAMPLE, flows, three_rooms
from tests.support.servers import ENVIRONMENT, Server, eventually, flexbay, free_port, is_gone, needs

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def busy(tmp_path_factory):
    """A server whose one running job never ends, so that streams of other jobs are quiet."""
    flags = "--data-dir", tmp_path_factory.mktemp("busy"), "--max-running-jobs", 1, "--workers", 1
    with Server(*flags) as server, Client(server.address) as client:
        client.create_job(three_rooms(), options("hsa", seconds=3000, max_evaluations=10**15))
        for worker in server.workers():
            worker.suspend()
        yield server, client
        for worker in server.workers():
            worker.kill()


def watched(client, job, meanwhile, direct, **patience):
    """Return the states that a watcher sees of a waiting job, which is cancelled after `meanwhile`."""
    events = client.watch_job(job.id, **patience)
    first = next(events)
    with ThreadPoolExecutor(1) as thread:
        rest = thread.submit(list, events)
        try:
            meanwhile()
        finally:
            direct.cancel_job(job.id)
        return [event.state for event in (first, *rest.result(60))]


SEEN = [JobState.JOB_STATE_QUEUED, JobState.JOB_STATE_CANCELLED]


def test_a_silent_link_ends_a_search_and_a_watch_goes_on(server, busy, example, monkeypatch):
    monkeypatch.setattr(channel, "PING_SECONDS", 1)
    with Relay(server.address) as relay, Client(relay.address) as client:
        next(events := client.optimize(example, options(seconds=3000), timeout=60))
        relay.fall_silent()
        assert code_of(list, events) == "UNAVAILABLE"
    with Relay(busy[0].address) as relay, Client(relay.address) as client:
        assert watched(client, busy[1].create_job(example), relay.fall_silent, busy[1]) == SEEN


def test_a_client_may_ping_while_it_watches_a_waiting_job(busy, example):
    pings = [("grpc.keepalive_time_ms", 1000), ("grpc.http2.max_pings_without_data", 0)]
    job = busy[1].create_job(example)
    with grpc.insecure_channel(busy[0].address, pings) as link, pytest.raises(grpc.RpcError) as caught:
        list(JobServiceStub(link).WatchJob(WatchJobRequest(id=job.id), timeout=4.6))
    assert caught.value.code() == grpc.StatusCode.DEADLINE_EXCEEDED


def test_a_quiet_stream_may_break_again_and_again(busy, example):
    def break_twice():
        for count in (2, 3):
            relay.cut()
            eventually(lambda count=count: relay.connections == count)
            time.sleep(1.6 * (count == 2))

    with Relay(busy[0].address) as relay, Client(relay.address) as client:
        assert (
            watched(client, busy[1].create_job(example), break_twice, busy[1], reconnect_seconds=1.5) == SEEN
        )


@needs("nginx")
def test_a_watch_outlasts_the_resets_of_a_proxy(busy, example, tmp_path):
    def two_resets():
        eventually(lambda: (tmp_path / "error.log").read_text().count("timed out") > 1)

    with nginx(tmp_path, busy[0].address, "grpc_read_timeout 300ms;") as address, Client(address) as client:
        assert watched(client, busy[1].create_job(example), two_resets, busy[1]) == SEEN


@needs("nginx")
@pytest.mark.parametrize("name", ["x", "焊接车间" * 40, "🏭" * 200, "%\x01" * 100])
def test_many_faults_pass_a_default_proxy(server, tmp_path, name):
    instance = three_rooms(periods=[{"flows": flows(*[(name, name, 1)] * 300)}])
    instance.departments[2].name = name[:-1] + "y"
    with (
        nginx(tmp_path, server.address) as address,
        Client(address) as client,
        pytest.raises(InputError) as caught,
    ):
        client.solve(instance)
    assert caught.value.faults[0].field == "instance.periods[0].flows[0].source"
    assert caught.value.faults[-1].description.startswith(
        f"This status has no room for {601 - len(caught.value.faults)} more errors."
    )


def test_a_proxy_in_the_environment_does_not_capture_loopback(server):
    proxy = {"https_proxy": f"http://127.0.0.1:{free_port()}", "no_proxy": "", "no_grpc_proxy": ""}
    assert flexbay("check", EXAMPLE, "--server", server.address, **proxy).returncode == 0
    variables = ENVIRONMENT | proxy | {"FLEXBAY_HEALTH_LISTEN": server.address}
    assert subprocess.run([sys.executable, "-m", "flexbay_server.probe"], env=variables).returncode == 0


@pytest.mark.parametrize("version", ["v1", "v1alpha"])
def test_reflection_describes_each_service_that_it_lists(server, version):
    request = reflection_pb2.ServerReflectionRequest
    with grpc.insecure_channel(server.address) as link:
        ask = link.stream_stream(
            f"/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo",
            request.SerializeToString,
            reflection_pb2.ServerReflectionResponse.FromString,
        )
        listed = next(ask(iter([request(list_services="")]))).list_services_response.service
        replies = list(ask(request(file_containing_symbol=each.name) for each in listed))
    assert [reply.HasField("file_descriptor_response") for reply in replies] == [True] * 5


FORKING = """
import os, sys, time
from flexbay_client.private_server import PrivateServer
server = PrivateServer(1, lazy=True)
server.address()
if os.fork() == 0:
    sys.stdin.read()
    os._exit(0)
print(flush=True)
time.sleep(3000) if sys.argv[1] == "killed" else server.close()
"""


@pytest.mark.parametrize("ending", ["closed", "killed"])
def test_a_private_server_ends_though_its_owner_has_forked(ending):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", FORKING, ending], env=ENVIRONMENT, **pipes) as owner:
        owner.stdout.readline()
        if ending == "killed":
            family = psutil.Process(owner.pid).children()
            (private,) = [each for each in family if "flexbay_server.private" in each.cmdline()]
            owner.kill()
            assert eventually(lambda: is_gone(private))
        assert owner.wait(60) == (-9 if ending == "killed" else 0)


def test_a_private_server_needs_its_token_and_leaves_standard_input_free():
    earlier = set(psutil.Process().children())
    private = PrivateServer(1, lazy=True)
    try:
        with (
            Client(private.address()) as stranger,
            Client(private.address(), credentials=private.credentials) as own,
        ):
            assert code_of(stranger.validate, three_rooms()) == "UNAUTHENTICATED"
            assert own.validate(three_rooms()) == []
        (process,) = set(psutil.Process().children()) - earlier
        assert Path(f"/proc/{process.pid}/fd/0").resolve() == Path(os.devnull)
    finally:
        private.close()
