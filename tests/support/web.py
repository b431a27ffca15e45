"""Calls a server over HTTP."""

import json
import socket

import httpx
from google.protobuf.json_format import MessageToDict, ParseDict
from google.rpc import error_details_pb2, status_pb2


def http_client(server, scheme="http", **settings):
    return httpx.Client(
        base_url=f"{scheme}://{server.http_address}", trust_env=False, timeout=120, **settings
    )


def connect(address):
    host, port = address.split(":")
    return socket.create_connection((host, int(port)), 60)


def body(message):
    return MessageToDict(message)


def events_of(response):
    blocks = (
        dict(line.split(": ", 1) for line in block.split("\n"))
        for block in response.text.split("\n\n")
        if block[1:]
    )
    return [(each.get("id"), json.loads(each["data"])) for each in blocks]


def faults_of(response):
    detail = error_details_pb2.BadRequest()
    assert response.status_code == 400
    assert ParseDict(response.json(), status_pb2.Status()).details[0].Unpack(detail) is True
    return [(each.field, each.description) for each in detail.field_violations]
