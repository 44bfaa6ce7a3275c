"""Checks of arguments, with messages that name the option."""

import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Literal, get_args

from vscopf._support.errors import OptionError

LmiChoice = Literal["subspace", "whole"]
LMI_CHOICES = get_args(LmiChoice)
GAP_TOLERANCE = 1e-4
PENALTY_TOLERANCE = 1e-4  # of a rank penalty: the share of σ_c, and the mismatch per unit


def is_list(value: object) -> bool:
    scalar = isinstance(value, str | bytes | Mapping) or getattr(value, "ndim", None) == 0
    return isinstance(value, Iterable) and not scalar


def non_negative(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise OptionError(f"{name} must be a number, not {value!r}")
    number = float(value)
    if not math.isfinite(number) or number < 0:
        raise OptionError(f"{name} must be finite and not negative, not {value}")
    return number


def share(name: str, value: object) -> float:
    if (number := non_negative(name, value)) > 1:
        raise OptionError(f"{name} must be from 0 to 1 (100 %), not {value}")
    return number


def loading(name: str, value: object) -> float:
    """A loading margin: 0.05 is 5 % more load."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise OptionError(f"{name} must be a number, not {value!r}")
    if not -1 < float(value) < math.inf:
        raise OptionError(f"{name} must be finite and above -1 (-100 %), not {value}")
    return float(value)


def whole_number(name: str, value: object, least: int = 0, below: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise OptionError(f"{name} must be a whole number from {least} up, not {value!r}")
    if int(value) >= below:
        raise OptionError(f"{name} must be a whole number below {below}, not {value!r}")
    return int(value)


def positive_integer(name: str, value: object) -> int:
    return whole_number(name, value, 1, 2**31)


def one_of(name: str, value: object, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise OptionError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def threshold(sigma: object, margin: object) -> tuple[float | None, float | None]:
    if sigma is not None and margin is not None:
        raise OptionError("give sigma or margin, not both")
    return (
        None if sigma is None else non_negative("sigma", sigma),
        None if margin is None else non_negative("margin", margin),
    )
