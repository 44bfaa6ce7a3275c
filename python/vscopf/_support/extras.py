"""Optional packages."""

import importlib
from typing import Any

from vscopf._support.errors import MissingExtraError


def import_extra(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        message = f"this needs {module.partition('.')[0]}: install the extra vscopf[{extra}]"
        raise MissingExtraError(message) from error
