"""A measure against a parameter, fit for a paper."""

import io
import math
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from derive.core.errors import InputError, LimitError
from derive.core.files import write_whole
from derive.core.symbols import GREEK
from derive.exporting.grids import Axis, Over, as_number, axes_of
from derive.exporting.sweeps import SIMULATED, UNSTABLE, Job, Outcome, as_names
from derive.models.model import ModelLike, Settings, load
from derive.notation.arithmetic import canonical_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_CURVES = 24
SIMULATED_POINTS = 9

# Without the date of writing, the same plot is the same file.
_FORMATS: dict[str, dict[str, None]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}
# Okabe and Ito's colours, which survive colour blindness; the dashes and markers survive grey print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES, _MARKERS = ("-", "--", "-.", ":"), "os^Dv"
_STYLE: Any = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 10,
    "pdf.fonttype": 42,
    "svg.hashsalt": "derive",
    "text.usetex": False,
}


def plot(
    model: ModelLike,
    settings: Settings | None = None,
    *,
    measures: str | Iterable[str],
    over: Over,
    out: str | os.PathLike[str] | None = None,
    simulate: bool = False,
    points: int = 101,
    log: bool = False,
    customers: int = 200_000,
    seed: int = 0,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> "Figure":
    """Draw measures against a parameter, and save the figure as `out` (.pdf, .svg or .png) if that is given.

    `over` is as for `sweep`, such as `"lambda=0..0.95"`. Its first parameter runs along the axis, and each
    value of any other gets its own curve. `simulate` adds estimates with their 95% intervals, and `log`
    makes the measure's axis logarithmic. Where the system is unstable the figure is shaded, and says so;
    the figure's label lists what was left out.
    """
    from matplotlib.figure import Figure

    kind = "pdf" if out is None else Path(out).suffix.lower().lstrip(".")
    if kind not in _FORMATS:
        raise InputError(
            "this is not a kind of picture that can be written", str(out), "End it in .pdf, .svg or .png."
        )
    if (names := as_names(measures)) is None:
        raise InputError("there is nothing to draw", fix="Name a measure, such as mean_delay.")
    along, *others = axes_of(model, settings, over, points)
    if (curves := len(names) * math.prod(len(axis.values) for axis in others)) > MAX_CURVES:
        fix = "List a few values for each parameter after the first, as in c=1,2,4."
        raise LimitError(f"{curves:,} curves is past the limit of {MAX_CURVES}", fix=fix)

    estimated: list[Outcome] = []
    if simulate:
        sparse = replace(along, values=_spread(along))
        estimated = Job(names, False, customers, seed).run(
            model, settings, [*others, sparse], scheduler, progress
        )
    try:
        solved = Job(names).run(model, settings, [*others, along], scheduler, progress)
    except InputError:
        if not simulate:
            raise
        solved = estimated

    with _styled():
        figure = Figure(figsize=(5.2, 3.5), layout="constrained")
        drawing = _Drawing(figure.add_subplot(), along, [axis.name for axis in others], names)
        drawing.curves(solved, estimated)
        drawing.gaps(solved)
        figure.set_label("\n".join(_left_out(solved, along.name)))
        drawing.finish(_title(model, settings, solved), log=log)
    if out is not None:
        write_whole(Path(out), _picture(figure, kind, dpi=300))
    # Jupyter shows a figure that pyplot did not make only if it can render itself.
    figure._repr_png_ = partial(_picture, figure, "png", dpi=120)  # type: ignore[attr-defined]
    return figure


def _picture(figure: "Figure", kind: str, dpi: int) -> bytes:
    image = io.BytesIO()
    with _styled():
        figure.savefig(image, format=kind, dpi=dpi, metadata=_FORMATS[kind])
    return image.getvalue()


@contextmanager
def _styled() -> Iterator[None]:
    import matplotlib

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _spread(axis: Axis) -> tuple[Any, ...]:
    last = len(axis.values) - 1
    if last < 1.5 * SIMULATED_POINTS:
        return axis.values
    # A range often starts where nobody arrives, so the first point is a step in.
    return tuple(axis.values[round(last * k / SIMULATED_POINTS)] for k in range(1, SIMULATED_POINTS + 1))


def _left_out(outcomes: Sequence[Outcome], along: str) -> list[str]:
    """A sentence for each reason that a point has no value."""
    places: dict[str, list[Any]] = {}
    for outcome in outcomes:
        if outcome.note and not outcome.cells:
            places.setdefault(outcome.note, []).append(outcome.point[along])
    return [
        f"Left out {len(at)} point{'s' * (len(at) > 1)}, the first at {along}={_number(at[0])}: {note}."
        for note, at in list(places.items())[:5]
    ]


def _title(model: ModelLike, settings: Settings | None, outcomes: Sequence[Outcome]) -> str:
    point = next(outcome.point for outcome in outcomes if outcome.cells)
    name = load(model, {**(settings or {}), **point}).name
    return ", ".join([_words(name), *(_setting(key, value) for key, value in (settings or {}).items())])


class _Drawing:
    def __init__(self, axes: "Axes", along: Axis, others: list[str], measures: tuple[str, ...]) -> None:
        self.axes, self.along, self.others, self.measures = axes, along, others, measures
        numbers = [as_number(value) for value in along.values]
        self.is_numeric = None not in numbers
        places = numbers if self.is_numeric else range(len(numbers))
        self.places: dict[str, Any] = dict(zip(map(str, along.values), places, strict=True))
        self.is_whole = all(place == int(place) for place in self.places.values()) and not along.continuous
        self.legend: list[tuple[Any, str]] = []

    def curves(self, solved: Sequence[Outcome], estimated: Sequence[Outcome]) -> None:
        from matplotlib.lines import Line2D

        marks = self._by_curve(estimated)
        curves = [(key, run, name) for key, run in self._by_curve(solved).items() for name in self.measures]
        for number, (key, run, name) in enumerate(curves):
            style: dict[str, Any] = {"color": _COLOURS[number % len(_COLOURS)]}
            dashes = _DASHES[number % len(_DASHES)] if self.is_numeric else "none"
            dots = {"marker": "." if self.is_numeric else "_", "markersize": 7 if self.is_numeric else 18}
            line: dict[str, Any] = (
                style | {"linestyle": dashes, "linewidth": 1.4} | (dots if len(run) < 40 else {})
            )
            values = [outcome.cells.get(name, math.nan) for outcome in run]
            handle: Any = self.axes.plot([*map(self._place, run)], values, **line)[0]
            seen = [outcome for outcome in marks.get(key, ()) if f"{name} estimate" in outcome.cells]
            if seen:
                centre, low, high = ([o.cells[f"{name} {part}"] for o in seen] for part in SIMULATED)
                spans = [[abs(c - end) for c, end in zip(centre, ends, strict=True)] for ends in (low, high)]
                marker = _MARKERS[number % len(_MARKERS)]
                bars = self.axes.errorbar(
                    [*map(self._place, seen)], centre, spans, fmt=marker, **style, **_POINTS
                )
                handle = handle if any(map(math.isfinite, values)) else bars
            words = [_measure(name)] * (len(self.measures) > 1) + [key] * bool(key)
            words += ["approximate"] * any(name in outcome.approximations for outcome in run)
            words += ["infinite where no curve is drawn"] * (math.inf in values)
            if words:
                self.legend.append((handle, ", ".join(words)))
        if estimated:
            key_mark = Line2D([], [], color="0.25", marker="o", linestyle="none", markersize=4, mfc="white")
            self.legend.append((key_mark, "simulated, with 95% interval"))

    def gaps(self, solved: Sequence[Outcome]) -> None:
        """Shade where every curve is unstable, and name any other stretch that is left out."""
        from matplotlib.patches import Patch

        runs = self._by_curve(solved)
        shared = set.intersection(
            *({self._place(o) for o in run if o.note == UNSTABLE} for run in runs.values())
        )
        places = sorted({self._place(outcome) for outcome in solved})
        margin = 0.5 if self.is_whole else 0
        for is_unstable, group in groupby(places, shared.__contains__):
            if is_unstable and (stretch := list(group)):
                self.axes.axvspan(stretch[0] - margin, stretch[-1] + margin, color="0.9", zorder=0)
        if shared:
            self.legend.append((Patch(color="0.9"), "unstable: no steady state"))
        for key, run in runs.items():
            for note, outcomes in groupby(
                run, lambda o: None if o.cells or self._place(o) in shared else o.note
            ):
                if note:
                    first, *rest = (_number(o.point[self.along.name]) for o in outcomes)
                    where = f"{_symbol(self.along.name)} = {first}" + (f" to {rest[-1]}" if rest else "")
                    why = UNSTABLE if note == UNSTABLE else "no value"
                    self.legend.append((Patch(visible=False), f"{key}{': ' if key else ''}{why} at {where}"))

    def finish(self, title: str, *, log: bool) -> None:
        from matplotlib.ticker import MaxNLocator

        axes = self.axes
        axes.set_title(title, fontsize=11, wrap=True)
        axes.set_xlabel(_symbol(self.along.name))
        axes.set_ylabel(
            _measure(self.measures[0]) if len(self.measures) == 1 else _shared_label(self.measures)
        )
        axes.grid(color="0.92", linewidth=0.6)
        axes.set_axisbelow(True)
        if not self.is_numeric:
            axes.set_xticks(list(self.places.values()), [*map(_words, self.places)])
            axes.set_xlim(-0.5, len(self.places) - 0.5)
        elif self.is_whole:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        else:
            axes.margins(x=0.01)
        if log:
            axes.set_yscale("log", nonpositive="mask")
        elif axes.dataLim.y0 >= 0:
            axes.set_ylim(bottom=0)
        if self.legend:
            axes.legend(*zip(*self.legend, strict=True), ncols=1 + len(self.legend) // 9)

    def _place(self, outcome: Outcome) -> Any:
        return self.places[str(outcome.point[self.along.name])]

    def _by_curve(self, outcomes: Sequence[Outcome]) -> dict[str, list[Outcome]]:
        curves: dict[str, list[Outcome]] = {}
        for outcome in sorted(outcomes, key=self._place):
            key = ", ".join(_setting(name, outcome.point[name]) for name in self.others)
            curves.setdefault(key, []).append(outcome)
        return curves


_POINTS: dict[str, Any] = {"markersize": 4, "mfc": "white", "capsize": 2, "elinewidth": 0.8, "zorder": 3}


def _words(text: Any) -> str:
    """Matplotlib would read what is between dollar signs as mathematics."""
    return re.sub(r"[\x00-\x1f]", " ", str(text)).replace("$", r"\$")


def _measure(name: str) -> str:
    kind, _, subject = name.partition(".")
    return _words(kind.replace("_", " ") + (f" ({subject})" if subject else ""))


def _shared_label(measures: Sequence[str]) -> str:
    kinds = {name.partition(".")[0] for name in measures}
    return _measure(kinds.pop()) if len(kinds) == 1 else ""


def _symbol(name: str) -> str:
    parts = re.fullmatch(r"([A-Za-z]+)_?(\d*)", canonical_name(name))
    if not parts or (len(parts[1]) > 1 and parts[1] not in GREEK.values()):
        return _words(name)
    letter = parts[1] if len(parts[1]) == 1 else f"\\{parts[1]}"
    return f"${letter}_{{{parts[2]}}}$" if parts[2] else f"${letter}$"


def _number(value: Any) -> str:
    number = None if isinstance(value, str) else as_number(value)
    return _words(value) if number is None else f"{number:.4g}"


def _setting(name: str, value: Any) -> str:
    return f"{_symbol(name)} = {_number(value)}"
