"""Figures for a paper, the same to the byte on every run."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from derive.ledger import blocks

_PAGE_WIDTH = 6.3
_STYLE: dict[Any, Any] = {
    "font.family": "serif",
    "font.size": 8,
    "mathtext.fontset": "cm",
    "axes.titlesize": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1.1,
    "lines.markersize": 3,
    "legend.frameon": False,
    "legend.fontsize": 7,
    "svg.hashsalt": "derive",
}


@contextmanager
def drawing(
    label: str, caption: str, rows: int, columns: int, keep: Callable[[blocks.Figure], None]
) -> Iterator[list[Axes]]:
    width = _PAGE_WIDTH if columns > 1 else 0.6 * _PAGE_WIDTH
    with matplotlib.style.context(["default", _STYLE]):
        figure = Figure(figsize=(width, min(8, 0.8 * rows * width / columns)), layout="constrained")
        panels = list(figure.subplots(rows, columns, squeeze=False).flat)
        yield panels
        for panel in panels:
            panel.set_visible(panel.has_data())
        svg = _saved(figure, "svg", Date=None, Creator=None)
        figure.set_layout_engine("none")
        keep(blocks.Figure(label, caption, svg, _saved(figure, "pdf", CreationDate=None)))


def _saved(figure: Figure, kind: str, **metadata: None) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, metadata=metadata)
    return buffer.getvalue()
