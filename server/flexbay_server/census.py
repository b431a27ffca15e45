"""Counts a large request's elements before it is parsed: two bytes of it can become a hundred in memory."""

from collections import Counter
from typing import Any

import numpy as np
from google.protobuf.message import DecodeError

from flexbay.v1 import Fault
from flexbay_core.model import limits
from flexbay_core.model.faults import InvalidInputError
from flexbay_core.runtime.tasks import give_way

# So many elements of any kind are parsed in well under a second.
HARMLESS = 1_500_000
# Over the whole request, for each field; and for all fields together.
MOST = {
    **{f"Instance.{name}": most for name, most in limits.MAX_COUNTS.items()},
    **dict.fromkeys(
        ("Instance.routings", "Instance.closeness", "Period.flows", "Routing.steps"), limits.MAX_FLOWS
    ),
    "ChromosomeBatch.chromosomes": limits.MAX_BATCH,
}
MOST_OF_ALL = limits.MAX_FLOWS + limits.MAX_FLOW_DEVICE_PAIRS + 1_000_000
# Protobuf's wire types.
VARINT, SIZED, FIXED_SIZES = 0, 2, {1: 8, 3: 0, 4: 0, 5: 4}


def _refusal(field: str, description: str) -> InvalidInputError:
    return InvalidInputError([Fault(field=field, description=description)])


class _Census:
    def __init__(self, data: bytes) -> None:
        self._data, self._counts, self._steps, self._elements = data, Counter[Any](), 0, 0

    def _varint(self, at: int) -> tuple[int, int]:
        value = 0
        for shift in range(0, 70, 7):
            byte = self._data[at]
            value, at = value | (byte & 127) << shift, at + 1
            if byte < 128:
                return value, at
        raise DecodeError

    def count(self, descriptor: Any, at: int, end: int, path: str) -> None:
        data, fields = self._data, descriptor.fields_by_number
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
        most = MOST.get(field.full_name.removeprefix("flexbay.v1."), MOST_OF_ALL)
        if self._counts[field] > most:
            raise _refusal(path, f"there are more than the limit of {most:,}")
        if self._elements > MOST_OF_ALL:
            raise _refusal(path, f"the request has more than {MOST_OF_ALL:,} elements")


def check_counts(descriptor: Any, data: bytes) -> None:
    """Raises InvalidInputError or DecodeError."""
    if not {"instance", "setup"} & set(descriptor.fields_by_name):
        raise _refusal(
            "", f"the request has {len(data):,} bytes, which is too many for one without an instance"
        )
    # Each element begins with a byte that ends in the bits of SIZED.
    if np.count_nonzero(np.frombuffer(data, np.uint8) & 7 == SIZED) > HARMLESS:
        try:
            _Census(data).count(descriptor, 0, len(data), "")
        except LookupError:
            raise DecodeError from None
