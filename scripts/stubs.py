"""Generate the Python stubs from the .proto files, or with --check see that they are current."""

import subprocess
import sys
import tempfile
from pathlib import Path

PROTO = Path(__file__).resolve().parent.parent / "proto"


def generate(target: Path) -> None:
    sources = sorted(PROTO.rglob("*.proto"))
    services = [source for source in sources if source.stem.endswith("_service")]
    protoc = [sys.executable, "-m", "grpc_tools.protoc", f"-I{PROTO}"]
    subprocess.run([*protoc, f"--python_out={target}", f"--pyi_out={target}", *sources], check=True)
    subprocess.run([*protoc, f"--grpc_python_out={target}", *services], check=True)


def stubs_in(folder: Path) -> dict[Path, bytes]:
    return {path.relative_to(folder): path.read_bytes() for path in folder.glob("flexbay/*/*_pb2*")}


def main() -> None:
    if sys.argv[1:] != ["--check"]:
        generate(PROTO)
        return
    with tempfile.TemporaryDirectory() as folder:
        generate(Path(folder))
        if stubs_in(Path(folder)) != stubs_in(PROTO):
            sys.exit("The stubs are out of date: run `make stubs`.")


if __name__ == "__main__":
    main()
