"""Finds what `tests/released/record.py` stored with each release."""

import pytest

from tests.support.plants import ROOT

RELEASED = ROOT / "tests" / "released"


def recorded(*patterns):
    """Run a test once for each recorded `path` that matches a pattern, in all releases."""
    paths = sorted({path for pattern in patterns for path in RELEASED.glob(f"*/{pattern}")})
    assert paths, f"No release has recorded {patterns}."
    return pytest.mark.parametrize("path", paths, ids=lambda path: str(path.relative_to(RELEASED)))
