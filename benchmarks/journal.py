"""What has been measured on this commit, so that a run that was cut short can go on."""

import json
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PRODUCT = "proto", "core", "server", "client"


def _git(*arguments: str) -> str:
    command = ["git", *arguments, "--", *PRODUCT]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False).stdout.strip()


def product_commit() -> str | None:
    """Return the last commit that changed the product, or None if the product is not as committed."""
    return None if _git("status", "--porcelain") else _git("log", "-1", "--format=%h") or None


class Journal:
    """Without a `path`, nothing is remembered beyond this process."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.values = {}
        self.seconds = 0.0
        if path and path.exists():
            for line in path.read_text().splitlines():
                try:
                    key, value, seconds = json.loads(line)
                except ValueError:
                    continue
                self.values[key] = value
                self.seconds = self.seconds + seconds

    def once(self, key: str, measure: Callable[[], Any]) -> Any:
        """Return what `measure` returned under this key, as JSON reads it. Calls may be nested."""
        if key not in self.values:
            began = time.monotonic()
            before = self.seconds
            value = self.values[key] = json.loads(json.dumps(measure()))
            seconds = time.monotonic() - began - (self.seconds - before)
            self.seconds += seconds
            if self.path:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                with self.path.open("a") as file:
                    # The last line may have been cut short.
                    file.write("\n" + json.dumps([key, value, seconds]))
        return self.values[key]
