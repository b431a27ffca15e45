"""The texts of a drawing as CAD shows them, without their codes."""

import re
from typing import Any

from ezdxf.dynblkhelper import get_dynamic_block_record_handle
from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode
from ezdxf.tools.text import plain_mtext

from flexbay_client.drawing_terms import APPLICATION
from flexbay_client.drawings.strokes import Tag

NAME_TAGS = ("NAME", "DEPT", "DEPARTMENT", "LABEL")
# An escaped backslash, or the code of a character.
_CHARACTER_CODE = re.compile(r"\\\\|\\U\+[0-9A-F]{4}|\\M\+[1-5][0-9A-F]{4}")


def decoded(raw: str) -> str:
    return _encodable(_with_characters(raw))


def _with_characters(raw: str) -> str:
    return decode_dxf_unicode(decode_mif_to_unicode(raw))


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode().strip()


def text_of(entity: Any) -> str:
    """The entity is a TEXT, an MTEXT or an attribute."""
    if getattr(entity, "has_embedded_mtext_entity", False):
        entity = entity.virtual_mtext_entity()
    if entity.dxftype() != "MTEXT":
        return decoded(entity.plain_text())
    # The characters come first, because a parser of format codes takes \\U for one of these.
    return _encodable(str(plain_mtext(_CHARACTER_CODE.sub(_mtext_character, entity.text))))


def _mtext_character(code: re.Match[str]) -> str:
    character = _with_characters(code[0])
    return f"\\{character}" if character in ("\\", "{", "}") else character


def attribute_values(insert: Any) -> list[str]:
    """Return them with the most likely name first. A constant attribute stands only in the block itself."""
    attributes = [*insert.attribs, *constant_attributes(insert.block())]
    attributes.sort(key=lambda attribute: attribute.dxf.tag.upper() not in NAME_TAGS)
    return [text for text in map(text_of, attributes) if text]


def constant_attributes(block: Any) -> list[Any]:
    return [definition for definition in block.attdefs() if definition.is_const]


def block_name(insert: Any) -> str:
    """A dynamic block that was changed is an anonymous copy, such as *U12, which refers to the original."""
    record = insert.block().block_record
    original = insert.doc.entitydb.get(get_dynamic_block_record_handle(record) or "0")
    is_known = original is not None and original.dxftype() == "BLOCK_RECORD"
    return decoded((original if is_known else insert).dxf.name)


def tag_of(entity: Any) -> Tag | None:
    if not entity.has_xdata(APPLICATION):
        return None
    data = entity.get_xdata(APPLICATION)
    name = bytes.fromhex("".join(value for code, value in data if code == 1000)).decode(errors="replace")
    return Tag(name, is_planned=(1070, 1) in map(tuple, data))
