"""Runs the release's command."""

from tests.support.servers import flexbay


def run(*arguments):
    """Run `flexbay`, and stop the recording if it fails."""
    ended = flexbay(*arguments)
    assert ended.returncode == 0, ended.stderr
