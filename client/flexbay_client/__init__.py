"""The Python client of flexbay, the `flexbay` command, and the readers and writers of files.

Only the names in `__all__` are public. The modules of this package may change in any release.
"""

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
