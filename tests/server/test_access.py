import grpc
import pytest
import trustme
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2

from flexbay.v1 import job_service_pb2, layout_service_pb2
from flexbay_client import Client, Credentials
from flexbay_server.settings import Settings
from tests.support.calls import code_of, finish, options
from tests.support.plants import EXAMPLE, three_rooms
from tests.support.servers import Server, failed_start, flexbay

pytestmark = pytest.mark.slow
ERP = "erp-0123456789abcdef"
ERP_NEW = "erp-fedcba9876543210"
LAB = "lab-0123456789abcdef"
RPCS = [
    f"/{service.full_name}/{method.name}"
    for module in (layout_service_pb2, job_service_pb2, reflection_pb2)
    for service in module.DESCRIPTOR.services_by_name.values()
    for method in service.methods
]


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guarded")
    (folder / "tokens").write_text(f"# made up\nerp {ERP}\r\nerp {ERP_NEW}\n\n{LAB}\n", encoding="utf-8-sig")
    with Server(
        "--data-dir", folder, "--log-level", "debug", FLEXBAY_TOKENS_FILE=str(folder / "tokens")
    ) as server:
        yield server
    assert not any(token in line for line in server.lines for token in (ERP, ERP_NEW, LAB))


def is_serving(channel):
    reply = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest())
    return reply.status == reply.SERVING


@pytest.mark.parametrize("header", [None, "Bearer ", f"Bearer {ERP}x", f"Basic {ERP}", ERP])
def test_every_rpc_but_health_needs_a_token(guarded, header):
    with grpc.insecure_channel(guarded.address) as channel:
        for path in RPCS:
            with pytest.raises(grpc.RpcError) as caught:
                list(
                    channel.stream_stream(path)(iter([b""]), metadata=header and [("authorization", header)])
                )
            assert path == path
            assert caught.value.code() == grpc.StatusCode.UNAUTHENTICATED
        assert is_serving(channel)


def test_jobs_are_invisible_to_another_token(guarded):
    erp, renewed, lab = (
        Client(guarded.address, credentials=Credentials(token=each)) for each in (ERP, ERP_NEW, LAB)
    )
    with erp, renewed, lab:
        job = erp.create_job(three_rooms(), options(max_evaluations=99), idempotency_key="1")
        for call in (lab.get_job, lab.cancel_job, lab.delete_job, lambda job_id: list(lab.watch_job(job_id))):
            assert code_of(call, job.id) == "NOT_FOUND"
        assert not list(lab.list_jobs())
        assert lab.create_job(three_rooms(), options(max_evaluations=99), idempotency_key="1").id != job.id
        assert finish(renewed, job.id).HasField("result")


def test_the_command_sends_its_token(guarded):
    codes = [
        flexbay("check", EXAMPLE, "--server", guarded.address, FLEXBAY_TOKEN=each).returncode
        for each in (LAB, "")
    ]
    assert codes == [0, 3]


@pytest.mark.parametrize("mutual", [False, True])
def test_tls(tmp_path, mutual):
    authority = trustme.CA()
    stranger = trustme.CA()
    authority.cert_pem.write_to_path(ca := tmp_path / "ca.pem")
    for name, issuer in (("server", authority), ("client", authority), ("stranger", stranger)):
        issuer.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / name)
    flags = [
        "--tls-cert",
        tmp_path / "server",
        "--tls-key",
        tmp_path / "server",
        *["--tls-client-ca", ca] * mutual,
    ]

    def is_served(**credentials):
        flags = [part for name, path in credentials.items() for part in (f"--{name}-file", path)]
        done = flexbay("check", EXAMPLE, "--server", server.address, *flags)
        assert len(done.stderr.splitlines()) == (done.returncode != 0)
        return done.returncode == 0

    with Server(*flags, "--health-listen", "127.0.0.1:0") as server:
        assert is_served(ca=ca, cert=tmp_path / "client", key=tmp_path / "client")
        assert is_served(ca=ca) != mutual
        assert is_served(ca=ca, cert=tmp_path / "stranger", key=tmp_path / "stranger") != mutual
        assert not is_served()
        with grpc.insecure_channel(server.logged("Serving.")[0]["health_address"]) as channel:
            assert is_serving(channel)


def test_listening_beyond_loopback_takes_authentication_or_a_flag(tmp_path):
    for address in ("0.0.0.0:1", "[::]:1", "planner.example:1"):
        assert "--allow-unauthenticated" in Settings(listen=address).faults()[0]
        assert Settings(listen=address, tls_cert=tmp_path, tls_key=tmp_path).faults()
        assert not Settings(listen=address, allow_unauthenticated=True).faults()
        assert not Settings(listen=address, tokens_file=tmp_path).faults()
    assert not Settings(listen="[::1]:1").faults()


def test_a_server_that_cannot_start_says_why(server, tmp_path):
    (tmp_path / "weak").write_text("secret\n")
    for flags, code, words in (
        (["--listen", server.address], 3, "Is the port in use?"),
        (["--workers", 0], 2, "--workers: "),
        (["--tokens-file", tmp_path / "weak"], 3, "Line 1 must be"),
        (["--tls-cert", tmp_path / "weak", "--tls-key", tmp_path / "weak"], 3, "--tls-cert"),
    ):
        ended, message = failed_start(*flags)
        assert ended == code
        assert words in message
        assert "secret" not in message
