"""Refinement at a 1 % margin against one plain AC-OPF solve, on 1354 buses."""

import vscopf
from report import Report


def main() -> None:
    report = Report(__doc__)
    vscopf.solve("case9", bound="none")  # warms the imports
    result = vscopf.solve("pglib_opf_case1354_pegase", margin=0.01, bound="none", progress=False)
    plain, refine = result.seconds["opf"], result.seconds["refine"]
    report.row(
        "Refinement", case=result.case_name, status=result.status, opf_s=plain, refine_s=refine
    )
    report.target(
        "at most 10 plain solves", refine / plain, result.verified and refine <= 10 * plain
    )
    report.finish()


if __name__ == "__main__":
    main()
