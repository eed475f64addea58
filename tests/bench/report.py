"""Tables and plots for docs/benchmarks.md."""
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure

IMAGES = Path(__file__).resolve().parents[2] / "docs/images"


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def spread(times: list[float]) -> list[str]:
    """The mean, the median and the 99th percentile."""
    return [figure(value) for value in (np.mean(times), *np.percentile(times, [50, 99]))]


def at_least(value: float, target: float) -> list[str]:
    return [figure(value), f"{target:g} or more" + ("" if value >= target else ": **missed**")]


def at_most(value: float, target: float) -> list[str]:
    return [
        figure(value),
        f"{figure(target)} or less" + ("" if value <= target else ": **missed**"),
    ]


def table(headings: list[str], rows: list[list]) -> str:
    return "".join(
        f"| {' | '.join(map(str, row))} |\n" for row in [headings, ["---"] * len(headings), *rows]
    )


def targets(rows: list[list]) -> str:
    return table(["Measure", "Result", "Target"], rows)


def plot(path: Path, panels: dict[str, dict[str, tuple]], **settings: object) -> None:
    """Each panel has its curves by name, as their x and their y."""
    drawing = Figure(figsize=(4 * len(panels) + 1, 3.4), layout="constrained")
    for axes, (title, curves) in zip(
        drawing.subplots(1, len(panels), squeeze=False)[0], panels.items()
    ):
        for name, (x, y) in curves.items():
            axes.plot(x, y, marker=".", label=name)
        axes.set(title=title, **settings)
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    with matplotlib.rc_context({"savefig.dpi": 90}):
        drawing.savefig(path, metadata={"Software": None})
