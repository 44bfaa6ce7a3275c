"""Outages as people spell them: branch:10, branch 6-8, branch:42-49#2, branch:3+gen:1."""

import re

from vscopf._sheets.cells import cleaned
from vscopf._sheets.outage_elements import Element, Elements, EntryError, Outage

KINDS = {"branch": "branch|line|transformer|trafo|xfmr", "gen": "generator|gen|unit"}

_PAIR = r"(\d{1,18}) ?[-‐‑–—−] ?(\d{1,18})"
_KIND = re.compile(rf"({'|'.join(KINDS.values())}) ?:? ?(.*)", re.IGNORECASE)
_BY_ROW = re.compile(rf"(\d{{1,18}})(?: ?\((?:{_PAIR}|bus (\d{{1,18}}))\))?", re.IGNORECASE)
_BY_PAIR = re.compile(rf"{_PAIR}(?: ?# ?(\d{{1,18}}))?")
_FORMS = "write branch:10 or gen:2 by row, branch:6-8 by buses, or branch:6-8#2 for a circuit"


def kind_of(word: str) -> str:
    for kind, words in KINDS.items():
        if re.fullmatch(words, word, re.IGNORECASE):
            return kind
    raise EntryError(f"{word!r} is not an element that can be taken out; use branch or gen")


def is_spelled(text: str) -> bool:
    """Whether it starts as an outage does. The rest may be wrong."""
    match = _KIND.match(text)
    return bool(match and match[2][:1].isdecimal())


def is_pair(text: str) -> bool:
    return bool(_BY_PAIR.fullmatch(text))


def spelled_outage(text: str, elements: Elements) -> Outage:
    return tuple(sorted({_element(cleaned(part), elements) for part in text.split("+")}))


def _element(text: str, elements: Elements) -> Element:
    if match := _KIND.fullmatch(text):
        kind = kind_of(match[1])
        if by_row := _BY_ROW.fullmatch(match[2]):
            row, *buses = (int(number) for number in by_row.groups() if number)
            return elements.find(kind, row - 1, tuple(buses))
        if kind == "branch" and (by_pair := _BY_PAIR.fullmatch(match[2])):
            start, end, circuit = by_pair.groups()
            buses = [int(start), int(end)]
            return elements.find(kind, None, tuple(buses), int(circuit) if circuit else None)
    raise EntryError(f"{text!r} names no element; {_FORMS}")
