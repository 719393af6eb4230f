"""Markdown tables on standard output, and small plots."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter

MARKERS = "os^Dvx"
ABSENT = "–"


def figure(value: float) -> str:
    """Three digits, written out in full."""
    if not np.isfinite(value):
        return ABSENT
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 1000 else np.format_float_positional(rounded, trim="-")


def milliseconds(seconds: float) -> str:
    return figure(1e3 * seconds)


def error(value: float) -> str:
    if not np.isfinite(value):
        return ABSENT
    return np.format_float_scientific(value, 0, trim="-", exp_digits=1).replace("+", "")


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Each row is printed as soon as it is measured."""
    print("| " + " | ".join(header) + " |")
    print("|---" + "|--:" * (len(header) - 1) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


@dataclass
class Panel:
    """Curves over common abscissae, on logarithmic axes."""

    title: str
    x_label: str
    y_label: str
    x: Sequence[float]
    curves: Mapping[str, Sequence[float]]


def plot(path: Path, *panels: Panel) -> None:
    canvas = Figure(figsize=(2.6 + 3 * len(panels), 3.6), layout="constrained")
    for panel, axes in zip(panels, canvas.subplots(1, len(panels), squeeze=False)[0], strict=True):
        for (label, values), marker in zip(panel.curves.items(), MARKERS, strict=False):
            if np.isfinite(values).any():
                axes.loglog(panel.x, values, marker=marker, markersize=4, label=label)
        if max(panel.x) <= 1000:
            axes.set_xticks(panel.x)
            axes.xaxis.set(major_formatter=ScalarFormatter(), minor_formatter=NullFormatter())
        axes.set(title=panel.title, xlabel=panel.x_label, ylabel=panel.y_label)
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    path.parent.mkdir(parents=True, exist_ok=True)
    canvas.savefig(path, dpi=90, metadata={"Software": None})
