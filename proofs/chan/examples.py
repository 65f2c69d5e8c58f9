"""The thesis's two example networks. Their figures are lost, so the routes are inferred from its prose and tables."""

from collections.abc import Sequence
from typing import Any

import derive

CAPACITIES = {"EW": 50, "WT": 50, "TM": 50, "MW": 50, "TE": 50, "MO": 25, "EV": 25}
ROUTES = (("EW", "WT", "TM", "MO"), ("MW", "WT", "TE", "EV"), ("EV", "EW", "MW"), ("WT",))
WIDEST = 20


def network(rates: Sequence[Any]) -> dict[str, Any]:
    """Of two classes or four, in kbit and seconds."""
    return {
        "model": "window-flow",
        "message_length": 1,
        "channel": [{"name": name, "capacity": capacity} for name, capacity in CAPACITIES.items()],
        "class": [{"rate": rate, "route": list(route)} for rate, route in zip(rates, ROUTES, strict=False)],
    }


def power(rates: Sequence[Any], windows: Sequence[Any], method: str) -> float:
    settings = {"windows": list(windows), "method": method}
    return derive.solve(network(rates), settings, measures="power", exact=False)["power"].value or 0.0


def best(rates: Sequence[Any], method: str) -> tuple[str, float]:
    """The windows of greatest power, and that power."""
    names = [f"window.{r + 1}" for r in range(len(rates))]
    settings = {"method": method, "max_window": WIDEST}
    found = derive.solve(network(rates), settings, measures=["power", *names], exact=False)
    return " ".join(f"{found[name].value:.0f}" for name in names), found["power"].value or 0.0
