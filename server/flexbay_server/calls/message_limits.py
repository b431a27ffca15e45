"""Counts a large request's elements before it is parsed: two bytes of it can become a hundred in memory."""

from collections import Counter
from typing import Any

import numpy as np
from google.protobuf.message import DecodeError

from flexbay_core.model import limits
from flexbay_core.model.faults import invalid_input
from flexbay_core.runtime.tasks import give_way

# This many elements of any kind are parsed in well under a second.
HARMLESS_COUNT = 1_500_000
# The limits for the whole request: for each field, and for all fields together.
MAX_BY_FIELD = {
    **{f"Instance.{name}": limit for name, limit in limits.MAX_COUNTS.items()},
    **dict.fromkeys(
        ("Instance.routings", "Instance.closeness", "Period.flows", "Routing.steps"), limits.MAX_FLOWS
    ),
    "ChromosomeBatch.chromosomes": limits.MAX_BATCH,
}
MAX_ELEMENTS = limits.MAX_FLOWS + limits.MAX_FLOW_DEVICE_PAIRS + 1_000_000
# Protobuf's wire types, which are the lowest three bits of a tag. The others have a fixed number of bytes.
VARINT = 0
SIZED = 2
FIXED_SIZES = {1: 8, 3: 0, 4: 0, 5: 4}


class _ElementCounter:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._counts = Counter[Any]()
        self._steps = 0
        self._elements = 0

    def _varint(self, at: int) -> tuple[int, int]:
        value = 0
        for shift in range(0, 70, 7):
            byte = self._data[at]
            value = value | (byte & 127) << shift
            at = at + 1
            if byte < 128:
                return value, at
        raise DecodeError

    def count(self, descriptor: Any, at: int, end: int, path: str) -> None:
        data = self._data
        fields = descriptor.fields_by_number
        while at < end:
            self._steps += 1
            if not self._steps % 10_000:
                give_way()
            tag, at = (data[at], at + 1) if data[at] < 128 else self._varint(at)
            if tag & 7 not in (VARINT, SIZED):
                at += FIXED_SIZES[tag & 7]
                continue
            size, at = (data[at], at + 1) if data[at] < 128 else self._varint(at)
            if tag & 7 == VARINT:
                continue
            if (field := fields.get(tag >> 3)) is not None:
                if field.is_repeated:
                    self._note(field, path + field.name)
                if size and field.message_type:
                    self.count(field.message_type, at, min(at + size, end), f"{path}{field.name}.")
            at += size

    def _note(self, field: Any, path: str) -> None:
        self._counts[field] += 1
        self._elements += 1
        limit = MAX_BY_FIELD.get(field.full_name.removeprefix("flexbay.v1."), MAX_ELEMENTS)
        if self._counts[field] > limit:
            raise invalid_input(path, f"The request has more of these than the limit of {limit:,}.")
        if self._elements > MAX_ELEMENTS:
            raise invalid_input(path, f"The request has more than {MAX_ELEMENTS:,} elements.")


def check_counts(descriptor: Any, data: bytes) -> None:
    """Raises InvalidInputError or DecodeError."""
    if not {"instance", "setup"} & set(descriptor.fields_by_name):
        raise invalid_input(
            "", f"The request has {len(data):,} bytes, which is too many for one without an instance."
        )
    # Each element begins with a byte that ends in the bits of SIZED.
    if np.count_nonzero(np.frombuffer(data, np.uint8) & 7 == SIZED) > HARMLESS_COUNT:
        try:
            _ElementCounter(data).count(descriptor, 0, len(data), "")
        except LookupError:
            raise DecodeError from None
