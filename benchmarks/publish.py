"""Copies the saved results into the README and the docs, and draws the chart."""

import json
import re
from importlib.metadata import version
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from harness import RESULTS
from window_speed import MEDIAN_SIZES, TYPES

ROOT = Path(__file__).parent.parent
PEERS = ("opencv-python-headless", "diplib", "scipy", "scikit-image", "numpy", "pyfftw")
Rows = dict[str, dict[str, Any]]


def load(title: str) -> tuple[str, Rows]:
    saved = json.loads((RESULTS / f"{title}.json").read_text())
    return saved["machine"], {row["name"]: row for row in saved["rows"]}


def shown(row: dict[str, Any], digits: int | None = None) -> str:
    value = row["value"]
    if digits is None:
        digits = 2 if abs(value) < 10 else int(abs(value) < 1000)
    text = f"{round(value, -2) if value > 2000 else value:,.{digits}f}"
    return f"**{text}**" if row["missed"] else text


def goal(row: dict[str, Any]) -> str:
    return re.sub(r"(\.\d\d)\d+", r"\1", row["goal"]).replace(">=", "≥").replace("<=", "≤")


def table(*lines: list[str]) -> str:
    head, *body = ("| " + " | ".join(line) + " |" for line in lines)
    return "\n".join([head, "|---" * len(lines[0]) + "|", *body])


def listing(rows: Rows, value: str, detail: str) -> str:
    lines = ([name, shown(row), goal(row), row["detail"]] for name, row in rows.items())
    return table(["Case", value, "Goal", detail], *lines)


def folded(summary: str, text: str) -> str:
    return f"<details><summary>{summary}</summary>\n\n{text}\n\n</details>"


def put(page: str, marker: str, text: str) -> None:
    path = ROOT / page
    start, end = f"<!-- {marker} -->\n", f"<!-- /{marker} -->"
    before, rest = path.read_text(encoding="utf-8").split(start)
    path.write_text(f"{before}{start}{text}\n{end}{rest.split(end)[1]}", encoding="utf-8")


def chart(speed: Rows) -> None:
    figure = Figure(figsize=(7.5, 3.4), layout="constrained")
    panel = figure.subplots()
    for place, dtype in enumerate(TYPES):
        values = [speed[f"median {dtype} {size}"]["value"] for size in MEDIAN_SIZES]
        bars = panel.bar(
            [i + 0.28 * (place - 1) for i in range(len(values))], values, 0.26, label=dtype
        )
        panel.bar_label(bars, [f"{value:.{int(value < 10)}f}" for value in values], fontsize=8)
    panel.axhline(1, color="black", linewidth=0.8)
    panel.set_xticks(range(len(MEDIAN_SIZES)), [f"{size} x {size}" for size in MEDIAN_SIZES])
    panel.set(
        yscale="log",
        ylim=(0.7, None),
        ylabel="times faster than the fastest peer",
        title="median_filter",
    )
    panel.spines[["top", "right"]].set_visible(False)
    panel.legend(frameon=False)
    figure.savefig(ROOT / "docs" / "pictures" / "median_speed.png", dpi=110)


def publish_speed(speed: Rows) -> None:
    loops = {name[6:]: row for name, row in speed.items() if name.startswith("loop: ")}
    scaling = {name: row for name, row in speed.items() if ":" in name and name[6:] not in loops}
    peers = {name: row for name, row in speed.items() if ":" not in name}
    simple = {name: row for name, row in peers.items() if re.match("(minimum|maximum|mean) ", name)}
    main = {name: row for name, row in peers.items() if name not in simple}
    columns = "Ratio", "Peer / restorex, and the floor set by memory"
    put(
        "docs/benchmarks.md",
        "peers",
        f"{listing(main, *columns)}\n\n"
        + folded("Minimum, maximum and mean", listing(simple, *columns)),
    )
    put(
        "docs/benchmarks.md",
        "scaling",
        folded(f"{len(scaling)} cases", listing(scaling, "Figure", "Times")),
    )
    put("docs/replacing-lab-code.md", "loops", listing(loops, "Speed-up", "Loop / restorex"))
    chart(speed)


def publish_headline(speed: Rows, quality: Rows) -> None:
    def plain(rows: Rows, name: str, digits: int | None = None) -> str:
        return shown(rows[name] | {"missed": False}, digits)

    medians = table(
        [
            "Median, times faster than OpenCV or DIPlib",
            *(f"{size} &times; {size}" for size in MEDIAN_SIZES),
        ],
        *(
            [dtype, *(plain(speed, f"median {dtype} {size}") for size in MEDIAN_SIZES)]
            for dtype in TYPES
        ),
    )
    pairs = {
        "camera shake": ("blur: tv_deconvolution", "blur: DIPlib TikhonovMiller, best strength"),
        "50% salt and pepper": (
            "50% impulses: remove_impulse_noise",
            "50% impulses: adaptive median, max 39",
        ),
        "Gaussian noise, sigma 25": (
            "sigma 25: remove_gaussian_noise",
            "sigma 25: scipy.signal.wiener 5",
        ),
    }
    scores = table(
        ["PSNR on Set12, in dB", "restorex, no parameters", "For comparison"],
        *(
            [
                title,
                plain(quality, f"Set12 {ours}"),
                f"{plain(quality, f'Set12 {other}')} ({other.split(': ')[1]})",
            ]
            for title, (ours, other) in pairs.items()
        ),
    )
    put("README.md", "headline", f"{medians}\n\n{scores}")


def publish_quality(quality: Rows) -> None:
    names = [name.removeprefix("Set12 ") for name in quality if name.startswith("Set12 ")]
    lines = (
        [
            name,
            shown(quality[f"Set12 {name}"], 2),
            goal(quality[f"Set12 {name}"]),
            shown(quality[f"others {name}"], 2),
        ]
        for name in names
    )
    put("docs/benchmarks.md", "quality", table(["Case", "Set12", "Goal", "Others"], *lines))


if __name__ == "__main__":
    (machine, speed), (_, quality), (_, large) = map(load, ("speed", "quality", "large_images"))
    versions = ", ".join(f"{name} {version(name)}" for name in PEERS)
    put("docs/benchmarks.md", "machine", f"Measured on: {machine}.\nVersions: {versions}.")
    publish_speed(speed)
    publish_quality(quality)
    publish_headline(speed, quality)
    put("docs/benchmarks.md", "large", listing(large, "Speed", "Time and memory"))
