"""Picks the Windows code page of text that is not Unicode.

General detectors need far more text than a few names, so this asks a narrower question: under which
code page do all the letters belong to one language?
"""

import contextlib
import itertools
import re

_ALPHABETS = {
    "cp1252": ("äöüß", "àâçéèêëîïôœùûü", "áéíñóúü", "àáâãçéêíóôõú", "àèéìòù", "åäöé", "åæøé"),
    "cp1254": ("âçğıiİîöşûü",),
    "cp1250": ("ąćęłńóśźż", "áäčďéěíľňóôřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1251": ("".join(map(chr, (*range(0x430, 0x450), 0x451, 0x454, 0x456, 0x457))),),
    "cp1253": ("".join(map(chr, range(0x3AC, 0x3CF))),),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
_OTHER_SCRIPTS = ("cp1251", "cp1253")
# Tried in this order if no alphabet fits: Korean, Japanese, Chinese. Their characters come in runs.
_DOUBLE_BYTE = {"euc_kr": "\uac00-\ud7a3", "cp932": "\u3000-\u9fff", "cp936": "\u3000-\u9fff"}
_SIGNS = "€£°²³×–—µ\xa0\u2019"


def _misfit(data: bytes, page: str) -> int:
    """Return the number of characters that look wrong under a code page."""
    try:
        text = data.decode(page)
    except UnicodeDecodeError:
        return len(data) + 1
    letters = [letter.lower()[0] for letter in re.findall(f"[^\x00-\x7f{_SIGNS}]|[²³£µ](?=[a-z])", text)]
    misfit = min(sum(letter not in alphabet for letter in letters) for alphabet in _ALPHABETS[page])
    # Latin words have plain letters among the accented ones; Cyrillic and Greek words have none.
    mixed = rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]" if page in _OTHER_SCRIPTS else rb"[\xc0-\xff]{4}"
    capitals_within = sum(first.islower() and second.isupper() for first, second in itertools.pairwise(text))
    return misfit + capitals_within + len(re.findall(mixed, data))


def likeliest_code_page(data: bytes) -> str:
    words = dict.fromkeys(word for word in re.findall(rb"[A-Za-z\x80-\xff]+", data) if not word.isascii())
    sample = b" ".join(words)[:20_000]
    page = min(_ALPHABETS, key=lambda page: _misfit(sample, page))
    if _misfit(sample, page):
        for other, script in _DOUBLE_BYTE.items():
            with contextlib.suppress(UnicodeDecodeError):
                if re.fullmatch(f"(?:[\x00-\x7f]|[{script}]{{2,}}+)*+", data.decode(other)):
                    return other
    return page
