"""What a reader who did not run a study must know of it."""

from vscopf import _core

_LISTED = 12


def _buses(numbers: tuple[int, ...]) -> str:
    more = f" and {len(numbers) - _LISTED} more" * (len(numbers) > _LISTED)
    return f"bus{'es' * (len(numbers) > 1)} {', '.join(map(str, numbers[:_LISTED]))}{more}"


def assumptions(*results: object) -> list[str]:
    """Each setting is that of the first result that has it."""

    def setting(name: str) -> object:
        values = (getattr(result, name, None) for result in results)
        return next((value for value in values if value is not None), None)

    items = [
        "The model is a balanced AC power flow for one moment, with loads of constant power. Taps "
        "and shunts do not move. Nothing is said of transient or dynamic stability.",
    ]
    if (unit := setting("cost_unit")) is not None:
        items.append(
            "A verified dispatch balances the power and keeps every limit to "
            f"{_core.TOLERANCE:g} per unit. It is a local optimum; the gap is the most that "
            "another could save."
            + " The case has no costs, so losses are minimised."
            * (unit == "MW")
        )
    if (limits := setting("reactive_limits")) is not None:
        items += _growth(bool(limits), setting("sink"), setting("source"))
    if (pickup := setting("pickup")) is not None:
        who = "the slack replaces" if pickup == "slack" else "all others replace, by their PMAX,"
        items.append(f"Nothing is redispatched after an outage, and {who} a lost generator.")
    if (band := setting("voltage_band")) is not None:
        items.append(
            f"In each sample, a generator's voltage stays within {band} pu of its set point."
        )
    if isinstance(pv := setting("pv_buses"), tuple):
        items.append(
            "sigma_min is the smallest singular value of the power flow Jacobian in rectangular "
            f"coordinates, with the voltage held at the slack{f' and at {_buses(pv)}' * bool(pv)}."
        )
    if isinstance(fixed := setting("fixed_voltages"), dict) and fixed:
        held = ", ".join(f"bus {bus} at {vm:g} pu" for bus, vm in fixed.items())
        items.append(f"These voltages are fixed: {held}.")
    return [*items, "Generators and branches are numbered by their row in the case, from 1."]


def _growth(reactive_limits: bool, sink: object, source: object) -> list[str]:
    loads = f"The load at {_buses(sink)}" if isinstance(sink, tuple) else "Every load"
    supply = "every generator's output grows in proportion"
    if sink or source:
        who = (
            f"the generators at {_buses(source)}" if isinstance(source, tuple) else "all generators"
        )
        supply = f"{who} share the growth by their PMAX"
    limits = "keep to" if reactive_limits else "are not held to"
    return [
        f"A loading margin is how far the load can grow before there is no power flow. {loads} "
        f"grows at its own power factor, {supply}, and the slack covers the losses.",
        f"As the load grows, generators {limits} their reactive limits. Voltage, flow and active "
        "power limits apply to the intact grid at today's load, and there alone.",
    ]
