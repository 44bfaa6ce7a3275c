"""The resume file: one JSON line that says which study this is, then one for each finished item."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from vscopf import _core
from vscopf._case.case import TABLES, Case
from vscopf._errors import OutputError, ResultError
from vscopf._files import PathLike
from vscopf._results.documents import plain

Record = dict[str, Any]

_FORMAT_VERSION = 1


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(json.dumps(plain(parts), sort_keys=True).encode()).hexdigest()


def study_fingerprint(case: Case, options: Mapping[str, object]) -> str:
    tables = [hashlib.sha256(getattr(case, name).tobytes()).hexdigest() for name in TABLES]
    return fingerprint(_core.version, case.base_mva, tables, options)


class Journal:
    def __init__(self, path: PathLike | None, study: str, identity: str) -> None:
        self.records: dict[str, Record] = {}
        self._path = None if path is None else Path(path).expanduser()
        if self._path is None:
            return
        header = {
            "format_version": _FORMAT_VERSION,
            "kind": "resume",
            "study": study,
            "fingerprint": identity,
        }
        try:
            with self._path.open("a+b") as file:
                file.seek(0)
                kept = self._read(file.read(), header)
                file.truncate(kept)
                file.write(b"" if kept else _line(header))
        except OSError as error:
            raise OutputError(f"cannot use {path} to resume: {error.strerror}") from error

    def add(self, key: str, record: Record) -> None:
        self.records[key] = record
        if self._path is None:
            return
        try:
            with self._path.open("ab") as file:
                file.write(_line({"key": key, "record": record}))
        except OSError as error:
            raise OutputError(f"cannot write {self._path}: {error.strerror}") from error

    def _read(self, data: bytes, header: Record) -> int:
        """Returns the length of the whole lines. What follows them was torn by a crash."""
        if _line(header)[:-1].startswith(data):
            return 0
        *lines, torn = data.split(b"\n")
        stored = _parsed(lines[0]) if lines else {}
        if stored != header:
            if stored.get("kind") != "resume":
                cause = "is not a resume file"
            elif stored.get("format_version") != _FORMAT_VERSION:
                cause = f"has format_version {stored.get('format_version')}, not {_FORMAT_VERSION}"
            else:
                cause = "belongs to another study, case, set of options or version of vscopf"
            raise ResultError(f"{self._path} {cause}; remove it, or name another file")
        for number, line in enumerate(lines[1:], start=2):
            entry = _parsed(line)
            if not (isinstance(entry.get("key"), str) and isinstance(entry.get("record"), dict)):
                raise ResultError(f"{self._path}, line {number} is damaged; remove that line")
            self.records[entry["key"]] = entry["record"]
        return len(data) - len(torn)


def _line(entry: Record) -> bytes:
    return json.dumps(entry, allow_nan=False).encode() + b"\n"


def _parsed(line: bytes) -> Record:
    try:
        entry = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return entry if isinstance(entry, dict) else {}
