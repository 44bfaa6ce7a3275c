"""Checks on the text of a PSS/E .raw file, for forms that powerio would misread silently."""

import re

from vscopf._errors import CaseError
from vscopf._files import decode_text

_REVISIONS = ("32", "33", "34", "35")
_SECTION_END = re.compile(r"\s*0\s*(/.*)?")
_SECTION_LABEL = re.compile(r"BEGIN (.+) DATA", re.IGNORECASE)
_HEADER_LINES = 3


def checked_raw_text(data: bytes) -> str:
    lines = re.split(r"\r\n|\r|\n", decode_text(data)[0].rstrip("\x1a"))
    records = [row for row, line in enumerate(lines) if not line.startswith("@!")]
    _check_header(lines[records[0]] if records else "")
    section: str | None = "BUS"
    seen = set()
    closed = False
    for row in records[_HEADER_LINES:]:
        line = lines[row]
        if line.strip().upper() == "Q":
            return "\n".join(lines[: row + 1]) + "\n"
        if _SECTION_END.fullmatch(line):
            seen.add(section)
            label = _SECTION_LABEL.search(line)
            section, closed = label[1].upper() if label else None, True
        elif line.strip():
            closed = False
            if section is None and "SUBSTATION" not in seen:
                raise CaseError(
                    f"line {row + 1}: the `0` record before it must name the next section, as in "
                    "`0 / END OF BUS DATA, BEGIN LOAD DATA`"
                )
            if section == "BRANCH":  # A minus on the second bus only marks the metered end.
                lines[row] = re.sub(r"^(\s*\d+[\s,]+)-", r"\1", line)
    if not closed or "TRANSFORMER" not in seen:
        raise CaseError("the file is cut short: it ends without a `Q` record")
    return "\n".join(lines) + "\n"


def _check_header(line: str) -> None:
    fields = re.split(r"\s*,\s*|\s+", line.partition("/")[0].strip())
    revision = fields[2] if len(fields) > 2 else ""
    if revision not in _REVISIONS:
        found = f"revision {revision[:20]}" if revision else "no revision"
        raise CaseError(f"the first record gives {found}; PSS/E revisions 32 to 35 are read")
    if fields[0] == "1":
        raise CaseError("the file holds changes to another case (IC = 1), not a whole case")
