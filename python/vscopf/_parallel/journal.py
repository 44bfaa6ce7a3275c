"""The resume file: JSON lines of finished items, each under a header that says whose they are."""

import hashlib
import json
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from vscopf._case.case import Case
from vscopf._case.columns import TABLES
from vscopf._parallel.revisions import Revision
from vscopf._results.documents import plain
from vscopf._support.errors import OutputError, ResultError
from vscopf._support.files import PathLike

Record = dict[str, Any]

_FORMAT_VERSION = 1
# The first release hashed its version, and these options even when they were None.
_FIRST_VERSION = "0.1.0"
_FIRST_OPTIONS = {"scenarios": dict.fromkeys(("sigma", "margin", "time_limit"))}


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(json.dumps(plain(parts), sort_keys=True).encode()).hexdigest()


def study_fingerprint(study: str, case: Case, options: Mapping[str, object]) -> str:
    """Options that are None are left out, so that a new one does not orphan older files."""
    tables = [hashlib.sha256(getattr(case, name).tobytes()).hexdigest() for name in TABLES]
    given = {name: value for name, value in options.items() if value is not None}
    return fingerprint(_FIRST_VERSION, case.base_mva, tables, _FIRST_OPTIONS.get(study, {}) | given)


class Journal:
    """Only ever appended to: records that no longer hold stay under their own header."""

    def __init__(
        self, path: PathLike | None, study: str, identity: str, revision: Revision
    ) -> None:
        self.records: dict[str, Record] = {}
        self._outdated: dict[str, str] = {}  # the reason, by key
        self._revision = revision
        self._header = {
            "format_version": _FORMAT_VERSION,
            "kind": "resume",
            "study": study,
            "fingerprint": identity,
            "revision": revision.current,
        }
        self._under_own_header = True
        self._path = None if path is None else Path(path).expanduser()
        if self._path is None:
            return
        try:
            if self._path.exists() and not self._path.is_file():
                raise OSError(None, "it is not a regular file")
            with self._path.open("a+b") as file:
                file.seek(0)
                kept = self._read(file.read())
                file.truncate(kept)
                file.write(b"" if kept else _line(self._header))
        except OSError as error:
            raise OutputError(f"cannot use {path} to resume: {error.strerror}") from error

    def add(self, key: str, record: Record) -> None:
        self.records[key] = record
        if self._path is None:
            return
        header = b"" if self._under_own_header else _line(self._header)
        try:
            with self._path.open("ab") as file:
                file.write(header + _line({"key": key, "record": record}))
        except OSError as error:
            raise OutputError(f"cannot write {self._path}: {error.strerror}") from error
        self._under_own_header = True

    def save_here(self) -> str:
        """To a file in the working folder that is named after the study. Returns that name."""
        study, identity = str(self._header["study"]), str(self._header["fingerprint"])
        name = f"vscopf-{study}-{identity[:8]}.jsonl"
        file = Journal(name, study, identity, self._revision)
        for key, record in list(self.records.items()):
            if key not in file.records:
                file.add(key, record)
        return name

    def notes_on(self, computed: Collection[str]) -> list[str]:
        """Why items that the file held were computed again."""
        reasons = dict.fromkeys(self._outdated[key] for key in computed if key in self._outdated)
        return [f"items in the resume file were computed again: {reason}" for reason in reasons]

    def _read(self, data: bytes) -> int:
        """Returns the length of the whole lines. What follows them was torn by a crash."""
        *lines, torn = data.split(b"\n")
        first_release = {k: v for k, v in self._header.items() if k != "revision"}
        if not lines and any(_line(h).startswith(data) for h in (self._header, first_release)):
            return 0
        entries = list(map(_parsed, lines))
        if not entries or entries[0].get("kind") != "resume":
            raise self._refusal("is not a resume file")
        headers = [entry for entry in entries if entry.get("kind") == "resume"]
        self._check_owner(headers)
        objection = None
        for number, entry in enumerate(entries, start=1):
            key, record = entry.get("key"), entry.get("record")
            if entry.get("kind") == "resume":
                objection = self._objection(entry)
            elif not (isinstance(key, str) and isinstance(record, dict)):
                raise ResultError(f"{self._path}, line {number} is damaged; remove that line")
            elif objection is None:
                self.records[key] = record
            else:
                self._outdated[key] = objection
        self._under_own_header = headers[-1] == self._header
        return len(data) - len(torn)

    def _check_owner(self, headers: list[Record]) -> None:
        for header in headers:
            if (version := header.get("format_version")) != _FORMAT_VERSION:
                raise self._refusal(f"has format_version {version}, not {_FORMAT_VERSION}")
        ours = [header for header in headers if header.get("study") == self._header["study"]]
        if any(header.get("fingerprint") == self._header["fingerprint"] for header in ours):
            return
        if not (ours and self._revision.identity_changed and "revision" not in headers[-1]):
            raise self._refusal("belongs to another study, case or set of options")

    def _objection(self, header: Record) -> str | None:
        """Why the records under `header` do not hold, if they do not."""
        stored, revision = header.get("revision", 1), self._revision
        if header.get("fingerprint") != self._header["fingerprint"]:
            return "an earlier version of vscopf wrote them for a model that differs from this one"
        if not isinstance(stored, int) or stored > revision.current:
            return "a later version of vscopf wrote them"
        if stored < revision.oldest_valid:
            return f"since an earlier version of vscopf wrote them, {revision.reason}"
        return None

    def _refusal(self, cause: str) -> ResultError:
        return ResultError(f"{self._path} {cause}; remove it, or name another file")


def _line(entry: Record) -> bytes:
    return json.dumps(entry, allow_nan=False).encode() + b"\n"


def _parsed(line: bytes) -> Record:
    try:
        entry = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return entry if isinstance(entry, dict) else {}
