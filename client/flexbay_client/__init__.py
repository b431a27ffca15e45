"""The Python client of flexbay. The names here are public; the modules below are not."""

from flexbay_client.client import Client
from flexbay_client.errors import FlexbayError, InputError, ServerError
from flexbay_client.files.instances import read_instance

__all__ = ["Client", "FlexbayError", "InputError", "ServerError", "read_instance"]
