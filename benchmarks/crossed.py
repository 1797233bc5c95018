"""Puts each simulated fault on each simulated scene, and measures how much its repair gains.

Usage: crossed.py [SCENES_OF_EACH_KIND [SEED]]
"""

import sys

import numpy as np

from simulated import faults, scenes

# In dB. A smaller loss is not counted.
HARM = -0.5


def main(count: int = 10, seed: int = 1) -> None:
    rng = np.random.default_rng(seed)
    print("| Fault | Repair | Median gain, dB | Made worse | Worst, dB | Worst scene |")
    print("|---" * 6 + "|")
    kinds = [kind for kind in scenes.KINDS for _ in range(count)]
    for fault in faults.REPAIRS:
        both = np.transpose([faults.gains(rng, scenes.KINDS[kind], fault) for kind in kinds])
        for repair, gains in zip(("its own", "`restore`"), both, strict=True):
            cells = (
                fault.__name__.replace("_", " "),
                repair,
                f"{np.median(gains):.1f}",
                f"{np.sum(gains < HARM)} of {len(gains)}",
                f"{gains.min():.1f}",
                kinds[gains.argmin()].replace("_", " ") if gains.min() < HARM else "",
            )
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
