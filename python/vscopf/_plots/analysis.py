"""The picture of analyze."""

from vscopf._plots.figure import SIGMA_MIN, Figure, panels
from vscopf._results.study_tables import NoseCurve

_MOST_BARS = 15


def plot_analysis(name: str, curves: dict[str, NoseCurve], shares: dict[int, float]) -> Figure:
    """`curves` are by their legend, and `shares` by bus, weakest first."""
    title = f"{name}: distance to voltage collapse"
    figure, (nose, sigma, weak) = panels(title, 3, size=(4.4, 3.8))
    for (label, curve), style in zip(curves.items(), ("C0-", "C1--"), strict=False):
        last = {"marker": "o", "markevery": [-1]}
        nose.plot(curve.load_mw, curve.vm, style, label=label, **last)
        sigma.plot(curve.load_mw, curve.sigma_min, style, **last)
    nose.set(xlabel="total load (MW)", ylabel="voltage at the critical bus (pu)")
    nose.legend(fontsize="small", loc="lower left")
    sigma.set(xlabel="total load (MW)", ylabel=f"{SIGMA_MIN} (pu)", ylim=(0, None))
    for panel in (nose, sigma):
        panel.locator_params(axis="x", nbins=5)
    buses = list(shares)[:_MOST_BARS]
    weak.barh(list(map(str, buses)), [100 * shares[bus] for bus in buses])
    weak.invert_yaxis()
    weak.set(xlabel=f"share in the mode of {SIGMA_MIN} (%)", ylabel="weakest buses")
    return figure
