"""`Case.save`: the checks, and the choice of format."""

from pathlib import Path

from vscopf._case.case import Case
from vscopf._case.m_file import m_text
from vscopf._case.mat_file import mat_bytes
from vscopf._errors import CaseError, OptionError
from vscopf._files import PathLike, refuse_input, write_whole


def save_case(case: Case, path: PathLike, overwrite_input: bool) -> None:
    suffix = Path(path).suffix.lower()
    if suffix not in (".m", ".mat"):
        raise OptionError(f"cannot save a case as {path}: the name must end in .m or .mat")
    if case.unmodelled:
        raise CaseError(
            f"{path} would lack what is not modelled: {', '.join(case.unmodelled)}; "
            "load the case with ignore_unmodelled=True to save the rest"
        )
    if not overwrite_input:
        refuse_input(path, case.source)
    write_whole(path, m_text(case, Path(path).stem) if suffix == ".m" else mat_bytes(case))
