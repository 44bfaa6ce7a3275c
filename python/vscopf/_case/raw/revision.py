"""Which revision a file is written in."""

import re

from vscopf._case.raw.findings import Findings
from vscopf._case.raw.layouts import REVISIONS
from vscopf._case.raw.records import Line, Record, as_number

# Before revision 31 the first record need not have the field: `/ PSS(tm)E-30 RAW`.
_IN_COMMENT = re.compile(r"/.*?(?:PSS\S{0,4}E[- ]?|rawd?\s?|\brev\w*\.?\s*)(\d\d)(?!\d)", re.I)
_READ = f"PSS/E revisions {REVISIONS[0]} to {REVISIONS[-1]} are read"


def find_revision(header: Record, blocks: list[list[Line]], findings: Findings) -> int:
    comment = _IN_COMMENT.search(header.line.text)
    revision = header.integer("REV", 0) or (int(comment[1]) if comment else _by_layout(blocks))
    if revision is None:
        raise header.line.error(
            f"the first record gives no revision; write it as the third field ({_READ})"
        )
    if revision not in REVISIONS:
        raise header.line.error(f"the first record gives revision {revision}; {_READ}")
    if not comment and not header.integer("REV", 0):
        findings.remark(header.line, f"no revision is given; the records are those of {revision}")
    return revision


def _by_layout(blocks: list[list[Line]]) -> int | None:
    buses = [line.fields() for line in blocks[0] if not line.blank]
    widths = {len(fields) for fields in buses}
    if widths and widths <= {12, 13} and all(as_number(fields[1]) is None for fields in buses):
        return 33
    # Revision 33 can stop after 11 fields too, but has a voltage limit where these have an owner.
    if widths != {11} or not all(fields[10].isdigit() and int(fields[10]) for fields in buses):
        return None
    # 29 and 30 differ in the switched shunts, the ninth section: the sixth field was a name.
    shunts = [line.fields() for block in blocks[8:9] for line in block]
    return 29 if any(f[5] and as_number(f[5]) is None for f in shunts if len(f) > 5) else 30
