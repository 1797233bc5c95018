"""Copies the saved results into the README and the docs, and draws the chart."""

import json
import re
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from harness import RESULTS
from median_speed import CURVE_SIZES, PEER_SIZES, TYPES
from window_speed import SIMPLE_SIZES

ROOT = Path(__file__).parent.parent
PEERS = ("ipp", "opencv-python-headless", "diplib", "scipy", "scikit-image", "numpy", "pyfftw")
# For each marker in the page: the script whose figures it lists, and their heading.
LISTINGS = {
    "smoothing": ("smoothing_speed", "Ratio"),
    "sweep": ("scipy_sweep", "Ratio"),
    "repair-speed": ("repair_speed", "Figure"),
    "small-calls": ("small_calls", "Figure"),
    "denoise": ("denoise_quality", "PSNR"),
    "repair": ("repair_quality", "Figure"),
    "restore": ("restore_quality", "Figure"),
    "stacks": ("stacks", "Figure"),
    "blind": ("blind_quality", "Figure"),
    "volume": ("large_volume", "Speed"),
    "large": ("large_images", "Speed"),
}
Rows = dict[str, dict[str, Any]]


def load(title: str) -> tuple[str, Rows]:
    saved = json.loads((RESULTS / f"{title}.json").read_text())
    return saved["machine"], {row["name"]: row for row in saved["rows"]}


def shown(row: dict[str, Any], digits: int | None = None) -> str:
    value = row["value"]
    if digits is None:
        digits = 2 if abs(value) < 10 else int(abs(value) < 1000)
    return f"{round(value, -2) if value > 2000 else value:,.{digits}f}"


def table(*lines: list[str]) -> str:
    head, *body = ("| " + " | ".join(line) + " |" for line in lines)
    return "\n".join([head, "|---" * len(lines[0]) + "|", *body])


def listing(rows: Rows, value: str, detail: str, digits: int | None = None) -> str:
    lines = ([name, shown(row, digits), row["detail"]] for name, row in rows.items())
    return table(["Case", value, detail], *lines)


def put(page: str, marker: str, text: str) -> None:
    path = ROOT / page
    start, end = f"<!-- {marker} -->\n", f"<!-- /{marker} -->"
    before, rest = path.read_text(encoding="utf-8").split(start)
    path.write_text(f"{before}{start}{text}\n{end}{rest.split(end)[1]}", encoding="utf-8")


def times_of(row: dict[str, Any]) -> tuple[str, float]:
    """The peer's name and milliseconds."""
    name, times = row["detail"].split(": ")
    return name, float(times.split(" / ")[0])


def chart(speed: Rows, avx2: Rows) -> None:
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    for panel, dtype in zip(figure.subplots(1, len(TYPES), sharey=True), TYPES, strict=True):
        times = [times_of(speed[f"median {dtype} {size}"])[1] for size in PEER_SIZES]
        panel.loglog(PEER_SIZES, times, "o-", color="grey", markersize=4, label="fastest peer")
        for label, rows in (("restorex, AVX2", avx2), ("restorex, AVX-512", speed)):
            panel.loglog(
                CURVE_SIZES, list(map(float, rows[f"curve {dtype}"]["detail"].split())), label=label
            )
        ticks = (3, 7, 15, 31, 101)
        panel.set_xticks(ticks, map(str, ticks))
        panel.minorticks_off()
        panel.set(title=dtype, xlabel="side of the window")
        panel.spines[["top", "right"]].set_visible(False)
    figure.axes[0].set_ylabel("milliseconds")
    figure.axes[0].legend(frameon=False, fontsize=8)
    figure.savefig(ROOT / "docs" / "pictures" / "median_speed.png", dpi=110)


def by_size(title: str, kind: str, sizes: tuple[int, ...], cell: Callable[[str], str]) -> str:
    head = [title, *(f"{size} &times; {size}" for size in sizes)]
    return table(
        head, *([dtype, *(cell(f"{kind} {dtype} {size}") for size in sizes)] for dtype in TYPES)
    )


def family_ranges(rows: Rows) -> str:
    """One line for the cases whose names agree up to the colon."""
    families: dict[str, list[dict[str, Any]]] = {}
    for name, row in rows.items():
        families.setdefault(name.split(":")[0], []).append(row)
    lines = []
    for family, members in families.items():
        low, *_, high = sorted(members * 2, key=lambda row: row["value"])
        lines.append([family, shown(low) if low is high else f"{shown(low)} to {shown(high)}"])
    return table(["Measure", "Range"], *lines)


def publish_speed(speed: Rows, avx2: Rows) -> None:
    def both(name: str) -> str:
        return f"{shown(speed[name])} / {shown(avx2[name])}"

    def with_peer(name: str) -> str:
        names = dict.fromkeys(times_of(rows[name])[0] for rows in (speed, avx2))
        return f"{both(name)} {' / '.join(names)}"

    page = "docs/benchmarks.md"
    put(page, "medians", by_size("Median", "median", PEER_SIZES, with_peer))
    put(
        page,
        "simple",
        "\n\n".join(
            by_size(kind.title(), kind, SIMPLE_SIZES, both) for kind in ("minimum", "mean")
        ),
    )
    tabled = re.compile(rf"\w+ ({'|'.join(TYPES)})( \d+)?$")
    lines = (
        [name, both(name), row["detail"]]
        for name, row in speed.items()
        if ":" not in name and not tabled.match(name)
    )
    put(page, "others", table(["Work", "Ratio", "Peer / restorex"], *lines))
    loops = {name[6:]: row for name, row in speed.items() if name.startswith("loop: ")}
    put(
        page,
        "scaling",
        family_ranges(
            {name: row for name, row in speed.items() if ":" in name and name[6:] not in loops}
        ),
    )
    put("docs/replacing-lab-code.md", "loops", listing(loops, "Speed-up", "Loop / restorex"))
    chart(speed, avx2)


def publish_headline(speed: Rows, quality: Rows, noise: Rows) -> None:
    def plain(rows: Rows, name: str, digits: int | None = None) -> str:
        return shown(rows[name] | {"missed": False}, digits)

    medians = by_size(
        "Median speed-up",
        "median",
        PEER_SIZES,
        lambda name: f"{plain(speed, name)} ({times_of(speed[name])[0]})",
    )
    put("README.md", "headline", f"{medians}\n\n{headline_scores(quality | noise)}")


def headline_scores(rows: Rows) -> str:
    def plain(name: str) -> str:
        return shown(rows[name] | {"missed": False})

    def line(title: str, family: str, ours: str, peers: str) -> list[str]:
        """Beside the strongest of the family's rows that match ``peers``."""
        names = [name for name in rows if re.match(f"{family}: ({peers})", name)]
        peer = max(names, key=lambda name: rows[name]["value"])
        compared = f"{plain(peer)} ({peer.split(': ')[1]})"
        if f"{family}: BM3D, published" in rows:
            compared += f"; {rows[f'{family}: BM3D, published']['value']} (BM3D, published)"
        return [title, plain(f"{family}: {ours}"), compared]

    peers = "OpenCV|scikit-image|DIPlib"
    return table(
        ["PSNR in dB", "restorex, no parameters", "Strongest peer measured"],
        line("Set12, camera shake, given the true kernel", "Set12 blur", "tv_deconvolution", peers),
        line("Set12, 50% salt and pepper", "50% impulses", "remove_impulse_noise", peers),
        line('Set12, sigma 25, `quality="best"`', "sigma 25", "denoise, best", peers),
        line("real high-ISO photographs (CC)", "CC", "denoise", peers),
        line("two real confocal images", "confocal", "denoise", peers),
    )


def publish_quality(quality: Rows) -> None:
    names = [name.removeprefix("Set12 ") for name in quality if name.startswith("Set12 ")]
    lines = (
        [
            name,
            shown(quality[f"Set12 {name}"], 2),
            shown(quality[f"others {name}"], 2),
        ]
        for name in names
    )
    put("docs/benchmarks.md", "quality", table(["Case", "Set12", "Others"], *lines))


def main() -> None:
    """Sections whose script has not been run stay as they are."""
    saved = {path.stem: load(path.stem) for path in RESULTS.glob("*.json")}
    results = {title: rows for title, (_, rows) in saved.items()}
    for marker, (title, heading) in LISTINGS.items():
        if title in results:
            rows = {name: row for name, row in results[title].items() if "earlier" not in name}
            put("docs/benchmarks.md", marker, listing(rows, heading, "Detail"))
    if "quality" in results:
        publish_quality(results["quality"])
    if results.keys() >= {"speed", "speed_avx2", "quality", "denoise_quality"}:
        versions = ", ".join(f"{name} {version(name)}" for name in PEERS)
        put(
            "docs/benchmarks.md",
            "machine",
            f"Measured on: {saved['speed'][0]}.\nVersions: {versions}.",
        )
        publish_speed(results["speed"], results["speed_avx2"])
        publish_headline(results["speed"], results["quality"], results["denoise_quality"])


if __name__ == "__main__":
    main()
