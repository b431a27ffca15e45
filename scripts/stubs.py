"""Generate the stubs and the OpenAPI file from the .proto files; with --check, see that they are current."""

import subprocess
import sys
import tempfile
from pathlib import Path

PROTO = Path(__file__).resolve().parent.parent / "proto"
OPENAPI = PROTO.parent / "server" / "flexbay_server" / "http" / "openapi.json"
PROTOC = [sys.executable, "-m", "grpc_tools.protoc", f"-I{PROTO}"]


def generate(target: Path) -> None:
    sources = sorted(PROTO.rglob("*.proto"))
    services = [source for source in sources if source.stem.endswith("_service")]
    subprocess.run([*PROTOC, f"--python_out={target}", f"--pyi_out={target}", *sources], check=True)
    subprocess.run([*PROTOC, f"--grpc_python_out={target}", *services], check=True)


def description() -> bytes:
    """This imports the stubs, so they come first."""
    from openapi import openapi

    with tempfile.TemporaryDirectory() as folder:
        flags = f"--descriptor_set_out={folder}/all", "--include_source_info"
        subprocess.run([*PROTOC, *flags, *sorted(PROTO.rglob("*.proto"))], check=True)
        return openapi(Path(folder, "all").read_bytes())


def stubs_in(folder: Path) -> dict[Path, bytes]:
    return {path.relative_to(folder): path.read_bytes() for path in folder.glob("flexbay/*/*_pb2*")}


def main() -> None:
    if sys.argv[1:] != ["--check"]:
        generate(PROTO)
        OPENAPI.write_bytes(description())
        return
    with tempfile.TemporaryDirectory() as folder:
        generate(Path(folder))
        if stubs_in(Path(folder)) != stubs_in(PROTO) or description() != OPENAPI.read_bytes():
            sys.exit("The generated files are out of date: run `make stubs`.")


if __name__ == "__main__":
    main()
