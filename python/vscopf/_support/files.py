"""Decoding text, and writing files: whole or not at all, and never over the input unasked."""

import codecs
import contextlib
import csv
import io
import os
import stat
import uuid
from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np

from vscopf._support.errors import OutputError

PathLike = str | os.PathLike[str]


def decode_text(data: bytes) -> tuple[str, bool]:
    """The text, and whether it is not Unicode and was taken to be Windows-1252."""
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if wide else "utf-8-sig"), False
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace"), True


def write_whole(path: PathLike, data: bytes | str) -> None:
    """Replace the file at `path` with `data` in one step. Text is written as UTF-8."""
    payload = data.encode("utf-8", "replace") if isinstance(data, str) else data
    try:
        target = Path(path).expanduser()
        if target.exists() and not target.is_file():
            target.write_bytes(payload)  # A pipe or a device must not be replaced by a file.
        else:
            _replace(Path(os.path.realpath(target)), payload)
    except (OSError, ValueError, RuntimeError) as error:
        raise OutputError(f"cannot write {path}: {getattr(error, 'strerror', error)}") from error


def _replace(target: Path, payload: bytes) -> None:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(None, "the file is read-only")
    draft = target.with_name(f".vscopf-{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            file.write(payload)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def make_folder(folder: PathLike) -> None:
    try:
        Path(folder).expanduser().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"cannot create {folder}: {error.strerror}") from error


def refuse_input(path: PathLike, source: PathLike | None) -> None:
    """Raise `OutputError` if `path` is the file `source`, under any name or link."""
    try:
        same = source is not None and os.path.samefile(os.path.expanduser(path), source)
    except (OSError, ValueError):
        return
    if same:
        raise OutputError(f"{path} is the file that the case was read from; choose another name")


def write_csv(path: PathLike, columns: Mapping[str, Collection[object]]) -> None:
    """Write equal-length columns under a header row. None and NaN become empty cells."""
    lengths = {name: len(column) for name, column in columns.items()}
    if len(set(lengths.values())) > 1:
        raise OutputError(f"cannot write {path}: the columns differ in length: {lengths}")
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(map(_cell, columns))
    writer.writerows(map(_cell, row) for row in zip(*columns.values(), strict=True))
    write_whole(path, out.getvalue())


def _cell(value: object) -> object:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and np.isnan(value):
        return None
    if isinstance(value, str) and (
        value.startswith(("\t", "\r", "\n")) or value.lstrip().startswith(("=", "+", "-", "@"))
    ):
        return "'" + value  # A spreadsheet would run it as a formula.
    return value
