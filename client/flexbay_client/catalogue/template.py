"""A message's template, the diagnostic that is made of it, and how diagnostics are shown."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol, runtime_checkable


@runtime_checkable
class Located(Protocol):
    """A cell, a sheet or a table, which can say where it is."""

    @property
    def place(self) -> str: ...


@dataclass(frozen=True)
class Diagnostic:
    """One error or warning. What the server reports has no code and no remedy."""

    place: str
    text: str
    code: str = ""
    # Advice that other diagnostics may share. It is shown once for all of them.
    remedy: str = ""

    @property
    def description(self) -> str:
        """The text with its remedy, for a diagnostic that is shown alone."""
        return f"{self.text} {self.remedy}" if self.remedy else self.text

    @property
    def line(self) -> str:
        """The place, the text and the code, for a list of diagnostics."""
        line = f"{self.place}: {self.text}" if self.place else self.text
        return f"{line} [{self.code}]" if self.code else line


@dataclass(frozen=True)
class Template:
    """Whole sentences that say what is wrong and what to do.

    The placeholders in `text` stand for names, numbers and lists, never for clauses. The one exception is
    `{suggestion}` at the end, which stands for "Did you mean …?" or for nothing.
    """

    code: str
    text: str
    remedy: str = ""

    def at(self, where: object, /, **values: object) -> Diagnostic:
        """Return the diagnostic for a cell, sheet, table, path or field, with the placeholders filled."""
        place = where.place if isinstance(where, Located) else str(where)
        text = self.text.format(**values).strip()
        return Diagnostic(encodable(place), encodable(text), self.code, self.remedy)


def encodable(text: str) -> str:
    """Escape what UTF-8 cannot hold, such as the stray bytes of a file's name."""
    return text.encode(errors="backslashreplace").decode()


def remedies_of(diagnostics: Iterable[Diagnostic]) -> list[str]:
    """Return each shared remedy once."""
    return list(dict.fromkeys(diagnostic.remedy for diagnostic in diagnostics if diagnostic.remedy))


def lines_of(diagnostics: Iterable[Diagnostic]) -> list[str]:
    """Return a line for each diagnostic, and then a line for each shared remedy."""
    listed = list(diagnostics)
    return [diagnostic.line for diagnostic in listed] + remedies_of(listed)
