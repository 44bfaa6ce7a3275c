"""What a conversion has to tell the user."""

from collections import Counter

from vscopf._case.raw.records import Line

_REMARKS_SHOWN = 5


class Findings:
    def __init__(self) -> None:
        self.unmodelled: list[str] = []
        self._counts: Counter[str] = Counter()
        self._remarks: list[str] = []

    def count(self, note: str, applies: object = True) -> None:
        """Count one more element for a note, in which `{}` stands for their number."""
        if applies:
            self._counts[note] += 1

    def remark(self, line: Line, text: str) -> None:
        self._remarks.append(f"line {line.number}: {text}")

    def not_modelled(self, name: str, applies: object = True) -> None:
        if applies and name not in self.unmodelled:
            self.unmodelled.append(name)

    def notes(self) -> list[str]:
        notes = [note.format(count) for note, count in self._counts.items()]
        notes += self._remarks[:_REMARKS_SHOWN]
        if hidden := self._remarks[_REMARKS_SHOWN:]:
            notes.append(f"further remarks on single lines ({len(hidden)}) are not shown")
        return notes
