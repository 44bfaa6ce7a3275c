"""Typed results as strict, versioned JSON, and back."""

import json
import math
import types
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, ClassVar, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from vscopf._results.html import page_html
from vscopf._results.text import Page
from vscopf._support.arrays import Flags, Floats, Integers
from vscopf._support.errors import ResultError
from vscopf._support.files import PathLike, write_whole

FORMAT_VERSION = 1

_ARRAY_TYPES: dict[Any, type] = {Floats: np.float64, Integers: np.int64, Flags: np.bool_}


class Document:
    """A dataclass with a JSON form. Fields whose names start with `_` are left out of it."""

    _kind: ClassVar[str]

    def _page(self) -> Page:
        raise NotImplementedError

    def summary(self) -> str:
        return str(self._page())

    def __str__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return page_html(self._page())

    def to_dict(self) -> dict[str, Any]:
        """Plain lists and numbers, with None for what is not finite."""
        return {"format_version": FORMAT_VERSION, "kind": self._kind, **plain(self)}

    def to_json(self, path: PathLike | None = None) -> str:
        """The JSON text, also written to `path` if that is given."""
        text = json.dumps(self.to_dict(), allow_nan=False) + "\n"
        if path is not None:
            write_whole(path, text)
        return text


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def plain(value: Any) -> Any:
    if type(value) in (str, int, bool):
        return value
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if hasattr(value, "columns"):
        value = value.columns()
    elif is_dataclass(value):
        value = {f.name: getattr(value, f.name) for f in fields(value) if f.name[0] != "_"}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def typed(kind: Any, value: Any) -> Any:
    """The inverse of `plain`, led by an annotation. Raises ValueError or TypeError on a misfit."""
    origin, arguments = get_origin(kind), get_args(kind)
    if kind in _ARRAY_TYPES:
        return np.array(_expect(list, value), dtype=_ARRAY_TYPES[kind])
    if origin in (Union, types.UnionType):
        return None if value is None else typed(arguments[0], value)
    if origin is Literal:
        return arguments[arguments.index(value)]
    if origin is tuple:
        return tuple(typed(arguments[0], item) for item in _expect(list, value))
    if origin is list:
        return [typed(arguments[0], item) for item in _expect(list, value)]
    if kind is Any:
        return value
    if origin is dict:
        return {arguments[0](k): typed(arguments[1], v) for k, v in _expect(dict, value).items()}
    if isinstance(kind, type) and is_dataclass(kind):
        hints, stored = get_type_hints(kind), _expect(dict, value)
        if later := getattr(kind, "_later_columns", ()):  # that an earlier release did not write
            stored = dict.fromkeys(later, [None] * len(stored.get("status", ()))) | stored
        names = [f.name for f in fields(kind) if f.name in stored and f.name[0] != "_"]
        return kind(**{name: typed(hints[name], stored[name]) for name in names})
    if kind is float:
        return math.nan if value is None else float(_expect((int, float), value))
    return _expect(kind, value)


def _expect(kind: Any, value: Any) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"found {type(value).__name__} where another type belongs")
    return value


def read_document(source: PathLike | Mapping[str, Any], *kinds: type[Document]) -> Any:
    where = "the document" if isinstance(source, Mapping) else str(source)
    try:
        stored = (
            dict(source) if isinstance(source, Mapping) else json.loads(Path(source).read_bytes())
        )
    except (OSError, ValueError, TypeError, RecursionError) as error:
        raise ResultError(f"cannot read {where}: {error}") from None
    version = stored.get("format_version") if isinstance(stored, dict) else None
    if version != FORMAT_VERSION:
        raise ResultError(
            f"{where} has format_version {version}; this vscopf reads {FORMAT_VERSION}"
        )
    kind = next((kind for kind in kinds if kind._kind == stored.get("kind")), None)
    if kind is None:
        known = ", ".join(kind._kind for kind in kinds)
        raise ResultError(f"{where} is of kind {stored.get('kind')!r}, which is none of {known}")
    try:
        return typed(kind, stored)
    except (TypeError, ValueError, OverflowError) as error:
        raise ResultError(f"{where} is not a whole {kind._kind} result: {error}") from None
