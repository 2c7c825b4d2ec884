"""Draw the manual's pictures: `python docs/images/draw.py`. The report's needs Chromium."""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import lifecast as lc
from lifecast.cli import main
from lifecast.data.schemes.runs import SEEN

HERE = Path(__file__).parent
# Made up, in an order that decides who is withdrawn.
LIFETIMES = np.array([8.6, 1.0, 6.6, 9.4, 2.2, 7.5, 3.3, 4.6, 5.7, 9.9])
PLAN = [2, 0, 1, 0, 2]
SCHEMES = [
    lc.Complete(10),
    lc.TypeI(10, 5),
    lc.TypeII(10, 6),
    lc.DoublyCensored(10, 3, 7),
    lc.MidCensored(10, 3, 4),
    lc.MultiplyTypeII(10, [2, 3, 6, 7]),
    lc.Hybrid(10, 6, 5),
    lc.UnifiedHybrid(10, 3, 8, 4, 7),
    lc.Progressive(PLAN),
    lc.ProgressiveHybrid(PLAN, 5),
    lc.AdaptiveProgressiveTypeI(PLAN, 8),
    lc.AdaptiveProgressiveTypeII(PLAN, 2.7),
    lc.FirstFailure([1, 0, 1], 2),
    lc.Inspections(10, [2.5, 5, 8], [1, 1, 0]),
]


def draw_scheme(scheme) -> None:
    runs, figure = scheme.follow(LIFETIMES[None]), Figure(figsize=(5.6, 1.15), layout="constrained")
    ax = figure.subplots()
    ax.plot([0, runs.durations[0]], [0, 0], color="#999999", linewidth=1)
    seen = LIFETIMES[runs.groups[0] == SEEN]
    ax.plot(seen, 0 * seen, "x", color="#222222")
    for size, start, end in zip(runs.sizes[0], runs.starts[0], runs.ends[0], strict=True):
        if size and np.isfinite(end):
            ax.plot(
                [start + 0.1, end - 0.1], [0, 0], color="#d2691e", lw=7, alpha=0.45, solid_capstyle="butt"
            )
            ax.text((start + end) / 2, -0.55, f"{size} unseen", ha="center", color="#a84f12")
        elif size:
            arrow = {"arrowstyle": "<-", "color": "#1f6fb2"}
            ax.annotate(str(size), (start, 0.08), (start + 0.35, 0.65), color="#1f6fb2", arrowprops=arrow)
    for name in ("stop_time", "final_time", "switch_time"):
        if time := getattr(scheme, name, None):
            ax.plot([time] * 2, [-0.3, 0.3], ":", color="#222222")
            ax.text(time, -0.65, name, ha="center")
    ax.set(xlim=(-0.1, 10.6), ylim=(-0.8, 1))
    ax.set_title(repr(scheme), loc="left", fontsize=8.5, family="monospace")
    ax.axis("off")
    figure.savefig(HERE / "schemes" / f"{type(scheme).__name__}.png", dpi=100)


def draw_report() -> None:
    with tempfile.TemporaryDirectory() as folder:
        page, data = Path(folder, "returns.html"), HERE.parents[1] / "examples" / "returns.csv"
        question = "--family weibull --periods 12 --warranty 24 --cost 85 --seed 1"
        main(["forecast", str(data), *question.split(), "--report", str(page)])
        flags = (
            "--headless --disable-gpu --hide-scrollbars --disable-background-networking --window-size=800,860"
        )
        sandbox = ["--no-sandbox"] * (os.geteuid() == 0)
        files = [f"--user-data-dir={folder}/profile", f"--screenshot={HERE / 'report.png'}", page.as_uri()]
        subprocess.run(["chromium", *flags.split(), *sandbox, *files], check=True, capture_output=True)


if __name__ == "__main__":
    for each in SCHEMES:
        draw_scheme(each)
    draw_report()
