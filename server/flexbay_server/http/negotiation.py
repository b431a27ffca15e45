"""Chooses between JSON and a stream of events, by the header Accept (RFC 9110, section 12.5.1)."""

import re
from collections.abc import Iterator

from starlette.requests import Request

JSON = "application/json"
EVENT_STREAM = "text/event-stream"
_QUOTED_TEXT = re.compile(r'"(?:[^"\\]|\\.)*+"?')
_WEIGHT = re.compile(r"q=([01]?\.\d+|[01]\.?)")


def prefers_event_stream(request: Request) -> bool:
    """JSON wins a tie, also if the caller accepts neither."""
    weights = dict(_media_ranges(",".join(request.headers.getlist("accept"))))
    return _weight_of(EVENT_STREAM, weights) > _weight_of(JSON, weights)


def _media_ranges(accept: str) -> Iterator[tuple[str, float]]:
    """Yield each range with its weight. A weight that is no number counts as missing."""
    for entry in _QUOTED_TEXT.sub("", accept.lower()).split(","):
        media_range, *parameters = (part.strip() for part in entry.split(";"))
        weights = [float(match[1]) for match in map(_WEIGHT.fullmatch, parameters) if match]
        yield media_range, min(weights, default=1.0)


def _weight_of(media_type: str, weights: dict[str, float]) -> float:
    """The most specific range counts."""
    ranges = media_type, f"{media_type.partition('/')[0]}/*", "*/*"
    return next((weights[media_range] for media_range in ranges if media_range in weights), 0.0)
