"""Splitting a .raw file into its sections, which are told by their order."""

import re
from dataclasses import dataclass, field

from vscopf._case.raw.findings import Findings
from vscopf._case.raw.layouts import REVISIONS, section_order
from vscopf._case.raw.records import Line, Record
from vscopf._case.raw.revision import find_revision
from vscopf._support.errors import CaseError

_TITLE_LINES = 2
_SECTION_END = re.compile(r"\s*0[\s,]*($|/|end\b)", re.I)
_FILE_END = re.compile(r"\s*Q[\s,]*($|/)", re.I)
_SYSTEM_WIDE = re.compile(r"\s*(GENERAL|GAUSS|NEWTON|ADJUST|TYSL|SOLVER|RATING)\b", re.I)
_OPENS = re.compile(r"BEGIN(.*)", re.I)
_CLOSES = re.compile(r"END OF(.*?)(BEGIN|$)", re.I)
# The first match counts, since one name can hold another: "fixed bus shunt", "transformer branch".
_WORDS = {
    "substation": "SUBSTATION",
    "system switching device": "SWITCHING",
    "switched shunt": "SWITCHED",
    "fixed shunt": "SHUNT",
    "impedance correction": "CORRECTION",
    "two-terminal DC": "(TWO|2).TERM",
    "multi-terminal DC": "MULTI.?TERM",
    "VSC DC line": "VSC|SOURCE CONV",
    "multi-section line": "MULTI.?SECTION",
    "inter-area transfer": "TRANSFER",
    "branch": r"NON.?TRANSFORMER|^\W*BRANCH",
    "transformer": "TRANSFORMER",
    "FACTS device": "FACTS",
    "GNE device": "GNE",
    "induction machine": "INDUCTION",
    **{name: rf"\b{name}" for name in ("bus", "load", "generator", "area", "zone", "owner")},
}


@dataclass
class Block:
    """The lines between two `0` records."""

    opener: str = ""
    closer: str = ""
    lines: list[Line] = field(default_factory=list)

    @property
    def filled(self) -> list[Line]:
        return [line for line in self.lines if not line.blank]

    def label(self) -> str | None:
        """The section that the comments around it name, if any."""
        match = _OPENS.search(self.opener) or _CLOSES.search(self.closer)
        words = match[1] if match else ""
        return next((name for name, word in _WORDS.items() if re.search(word, words, re.I)), None)


@dataclass(frozen=True)
class RawFile:
    header: Record
    revision: int
    sections: dict[str, Block]
    substations: list[Block]

    def block(self, section: str) -> Block:
        return self.sections.get(section, Block())

    def records(self, section: str) -> list[Record]:
        return [Record(line, section, self.revision) for line in self.block(section).filled]


def split_sections(text: str, findings: Findings) -> RawFile:
    numbered = enumerate(re.split(r"\r*\n|\r", text.rstrip("\x1a")), 1)
    lines = [Line(number, line) for number, line in numbered if not line.lstrip().startswith("@!")]
    first = next((row for row, line in enumerate(lines) if line.text.strip()), None)
    if first is None:
        raise CaseError("the file is empty")
    header = Record(lines[first], "case", REVISIONS[-1])
    header.numbers("IC", "SBASE")  # Names the cause at once in a file of another kind.
    blocks, ended = _split_blocks(lines[first + 1 + _TITLE_LINES :])
    revision = find_revision(header, [block.lines for block in blocks], findings)
    if len(blocks) > 1 and _is_system_wide(blocks[0], revision):
        del blocks[0]
    sections, rest = _name_blocks(blocks, section_order(revision), findings)
    if not ended and (blocks[-1].filled or not sections.get("transformer", Block()).closer):
        raise lines[-1].error("the file is cut short: it ends without a `Q` record")
    _check_names(sections)
    stray = [line for block in rest for line in block.filled]
    if stray and revision < 34:
        raise stray[0].error(f"this follows the last section of revision {revision}")
    return RawFile(header, revision, sections, rest)


def _split_blocks(lines: list[Line]) -> tuple[list[Block], bool]:
    """The blocks, of which the last is not closed, and whether a `Q` record ends them."""
    blocks = [Block()]
    for line in lines:
        if _FILE_END.match(line.text):
            return blocks, True
        if _SECTION_END.match(line.text):
            blocks[-1].closer = line.text
            blocks.append(Block(opener=line.text))
        elif not line.text.lstrip().startswith("/"):
            blocks[-1].lines.append(line)
    return blocks, False


def _is_system_wide(block: Block, revision: int) -> bool:
    if block.filled:
        return bool(_SYSTEM_WIDE.match(block.filled[0].text))
    return revision >= 34 or "SYSTEM" in block.closer.upper()


def _name_blocks(
    blocks: list[Block], order: list[str], findings: Findings
) -> tuple[dict[str, Block], list[Block]]:
    """The sections, and the blocks after them.

    Order cannot tell which section a writer left out, or added from another revision. Only then
    are the comments followed.
    """
    labels = [block.label() for block in blocks]
    count = labels.index("substation") if "substation" in labels else len(blocks) - 1
    sections: dict[str, Block] = {}
    due = order
    for row, (block, label) in enumerate(zip(blocks, labels, strict=True)):
        followed = count < len(order) or (count > len(order) and label not in order)
        if followed and label is not None and label not in sections:
            if label == "substation":
                return sections, blocks[row:]
            due = due[due.index(label) :] if label in due else [label, *due]
        if not due:
            return sections, blocks[row:]
        name, *due = due
        sections[name] = block
        if label not in (None, name) and block.filled:
            findings.remark(
                block.filled[0], f"read as {name} data by its place, though a comment says {label}"
            )
    return sections, []


def _check_names(sections: dict[str, Block]) -> None:
    """Zones and owners are not read, so other data in their place would be lost."""
    for name in ("zone", "owner"):
        for line in sections.get(name, Block()).filled:
            if line.text.count(",") > 2 and sum(map(bool, line.fields())) > 3:
                raise line.error(f"{name} data is due here; is a `0` record missing or doubled?")
