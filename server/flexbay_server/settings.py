"""The server's settings, each a flag and a FLEXBAY_* variable."""

from pydantic import Field, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from flexbay_server.pool.launcher import usable_cores


def split_address(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not host or not port.isdecimal() or int(port) > 65535:
        raise ValueError(f"{address!r} is not HOST:PORT")
    return host.strip("[]"), int(port)


class Settings(BaseSettings):
    """The flexbay gRPC server. Each flag can also be set by a variable: --workers by FLEXBAY_WORKERS."""

    model_config = SettingsConfigDict(
        env_prefix="FLEXBAY_",
        cli_prog_name="flexbay-server",
        cli_kebab_case=True,
        cli_implicit_flags=True,
        cli_hide_none_type=True,
    )

    listen: str = Field(
        "127.0.0.1:50051", description="HOST:PORT of the gRPC services; port 0 picks a free one"
    )
    metrics_listen: str = Field("127.0.0.1:9464", description="HOST:PORT of the Prometheus metrics, or 'off'")
    workers: int = Field(usable_cores(), ge=1, le=1024, description="worker processes")

    @field_validator("listen")
    @classmethod
    def _is_address(cls, address: str) -> str:
        split_address(address)
        return address

    @field_validator("metrics_listen")
    @classmethod
    def _is_address_or_off(cls, address: str) -> str:
        return address if address == "off" else cls._is_address(address)
