import shutil
from pathlib import Path

import flexbay_core
from flexbay_core.runtime.jit import cache_key

CORE = Path(flexbay_core.__file__).parent


def test_a_change_in_any_source_file_changes_the_key(tmp_path):
    package = shutil.copytree(CORE, tmp_path / "core", ignore=shutil.ignore_patterns("__pycache__"))
    keys = [cache_key(package)]
    assert keys[0] == cache_key(CORE)
    for source in sorted(package.rglob("*.py")):
        source.write_bytes(source.read_bytes() + b"\n")
        keys.append(cache_key(package))
    assert len(keys) > 100
    assert len(set(keys)) == len(keys)
