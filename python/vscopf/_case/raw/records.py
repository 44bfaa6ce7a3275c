"""The lines of a .raw file, and their fields by name."""

import math
import re
from dataclasses import dataclass

from vscopf._case.raw.layouts import DEFAULTS, field_positions
from vscopf._support.errors import CaseError

# A quote in a name may be doubled or not, as in 'O'HARE', so only one before a separator closes it.
# Names are short; the bound keeps the time linear when a quote is never closed.
_QUOTED = r"""(?:'(?:[^']|''){0,200}'|'.{0,200}?'|".{0,200}?")(?![^\s,/])"""
_FIELD_OR_COMMENT = re.compile(rf"({_QUOTED}|[^\s,/]+|(?=,)|/.*)\s*,?\s*")


@dataclass(frozen=True, slots=True)
class Line:
    number: int
    text: str

    def fields(self) -> list[str]:
        """Parted by a comma or by blanks, up to a `/`. An omitted one is empty; quotes stay."""
        fields: list[str] = _FIELD_OR_COMMENT.findall(self.text.strip())
        return fields[:-1] if fields and fields[-1].startswith("/") else fields

    @property
    def blank(self) -> bool:
        return not self.text.strip(" \t\xa0,")

    def error(self, cause: str) -> CaseError:
        return CaseError(f"line {self.number}: {cause}")


def as_number(field: str) -> float | None:
    try:
        value = float(field.replace("D", "E").replace("d", "e"))  # Fortran's exponent.
    except ValueError:
        return None
    return value if math.isfinite(value) and "_" not in field else None


class Record:
    """A line read as one kind of data. A field that the revision lacks has its default."""

    __slots__ = ("_positions", "fields", "kind", "line")

    def __init__(self, line: Line, kind: str, revision: int) -> None:
        self.line, self.kind, self.fields = line, kind, line.fields()
        self._positions = field_positions(kind, revision)

    def text(self, name: str) -> str:
        position = self._positions.get(name, len(self.fields))
        field = self.fields[position] if position < len(self.fields) else ""
        quoted = len(field) > 1 and field[0] == field[-1] and field[0] in "'\""
        return field[1:-1].replace("''", "'").strip() if quoted else field

    def number(self, name: str, default: float | None = None) -> float:
        field = self.text(name)
        omitted = DEFAULTS.get(name) if default is None else default
        value = as_number(field) if field else omitted
        if value is None:
            fault = f"is {field[:30]!r}, not a number" if field else "is missing and has no default"
            raise self.error(f"{name} {fault}")
        return value

    def numbers(self, *names: str) -> list[float]:
        return [self.number(name) for name in names]

    def integer(self, name: str, default: int | None = None) -> int:
        value = self.number(name, default)
        if value != int(value):
            raise self.error(f"{name} is {value:g}, not a whole number")
        return int(value)

    def pair(self, real: str, imaginary: str) -> complex:
        return complex(self.number(real), self.number(imaginary))

    @property
    def in_service(self) -> bool:
        return self.integer("STAT") != 0

    def error(self, cause: str) -> CaseError:
        return self.line.error(f"in {self.kind} data: {cause}")
