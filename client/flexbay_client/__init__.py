"""The Python client of flexbay. The names here are public; the modules below are not."""

from flexbay_client.async_client import AsyncClient
from flexbay_client.channel import Credentials
from flexbay_client.client import Client
from flexbay_client.errors import FlexbayError, InputError, ServerError
from flexbay_client.files.instances import read_instance

__all__ = [
    "AsyncClient",
    "Client",
    "Credentials",
    "FlexbayError",
    "InputError",
    "ServerError",
    "read_instance",
]
