"""Generate the stubs, the OpenAPI file and the reference pages. With --check, see that they are current."""

import subprocess
import sys
import tempfile
from pathlib import Path

from google.protobuf.descriptor_pb2 import FileDescriptorSet

ROOT = Path(__file__).resolve().parent.parent
PROTO = ROOT / "proto"
OPENAPI = ROOT / "server" / "flexbay_server" / "http" / "openapi.json"
REFERENCE = ROOT / "docs" / "reference"
PROTOC = [sys.executable, "-m", "grpc_tools.protoc", f"-I{PROTO}"]


def write_stubs(target: Path) -> None:
    sources = sorted(PROTO.rglob("*.proto"))
    services = [source for source in sources if source.stem.endswith("_service")]
    subprocess.run([*PROTOC, f"--python_out={target}", f"--pyi_out={target}", *sources], check=True)
    subprocess.run([*PROTOC, f"--grpc_python_out={target}", *services], check=True)


def stubs_in(folder: Path) -> dict[Path, bytes]:
    return {path.relative_to(folder): path.read_bytes() for path in folder.glob("flexbay/*/*_pb2*")}


def descriptors_with_comments() -> FileDescriptorSet:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "descriptors")
        flags = f"--descriptor_set_out={output}", "--include_source_info"
        subprocess.run([*PROTOC, *flags, *sorted(PROTO.rglob("*.proto"))], check=True)
        return FileDescriptorSet.FromString(output.read_bytes())


def derived_files() -> dict[Path, bytes]:
    # These modules import the stubs, which must be written first.
    from openapi import openapi
    from reference.api import api_page
    from reference.messages import messages_page
    from reference.python_client import python_page
    from reference.tables import tables_page

    descriptors = descriptors_with_comments()
    return {
        OPENAPI: openapi(descriptors),
        REFERENCE / "api.md": api_page(descriptors).encode(),
        REFERENCE / "python.md": python_page().encode(),
        REFERENCE / "tables.md": tables_page().encode(),
        REFERENCE / "messages.md": messages_page().encode(),
    }


def check() -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_stubs(Path(folder))
        are_stubs_current = stubs_in(Path(folder)) == stubs_in(PROTO)
    if not are_stubs_current or any(
        path.read_bytes() != content for path, content in derived_files().items()
    ):
        sys.exit("The generated files are out of date. Run `make stubs`.")


def generate() -> None:
    write_stubs(PROTO)
    for path, content in derived_files().items():
        path.write_bytes(content)


if __name__ == "__main__":
    if sys.argv[1:] == ["--check"]:
        check()
    else:
        generate()
