"""The exceptions and the warning that users see."""


class VscopfError(Exception):
    """Base of every error that vscopf raises for bad input or a failed computation."""


class CaseError(VscopfError, ValueError):
    """A case is missing, unreadable or inconsistent, or uses something that is not modelled."""


class OptionError(VscopfError, ValueError):
    """An argument is out of range, unknown, or in conflict with another."""


class SolverError(VscopfError, RuntimeError):
    """A solver broke down, or would need more memory or time than there is."""


class ResultError(VscopfError, ValueError):
    """A stored result is unreadable, or a result lacks what was asked of it."""


class OutputError(VscopfError, OSError):
    """A file could not be written."""


class MissingExtraError(VscopfError, ImportError):
    """An optional package is needed; the message names the extra that installs it."""


class CaseWarning(UserWarning):
    """A case was read with an assumption or a loss that the user should know of."""


def with_partial(
    interrupt: KeyboardInterrupt, result: object, journal: object = None
) -> KeyboardInterrupt:
    """Gives Ctrl-C a study's result so far, as `partial`. A subclass would change the exit code."""
    vars(interrupt).update(partial=result, _journal=journal)
    return interrupt
