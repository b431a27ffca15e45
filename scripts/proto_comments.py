"""Reads the comments of the .proto files."""

from google.protobuf.descriptor_pb2 import FileDescriptorSet


def comments_in(files: FileDescriptorSet) -> dict[str, str]:
    """Return each comment, with its line breaks, by the dotted name of what it stands above."""
    found = {}
    for file in files.file:
        for location in file.source_code_info.location:
            if not location.leading_comments:
                continue
            part = file
            names = []
            for number, index in zip(location.path[::2], location.path[1::2], strict=False):
                part = getattr(part, part.DESCRIPTOR.fields_by_number[number].name)[index]
                names.append(part.name)
            lines = location.leading_comments.splitlines()
            found[".".join(names)] = "\n".join(line.removeprefix(" ") for line in lines)
    return found


def one_line(text: str) -> str:
    return " ".join(text.split())
