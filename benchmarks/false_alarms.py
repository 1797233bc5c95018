"""How often each of `restore`'s proofs passes on simulated scenes that have no fault.

Usage: false_alarms.py [SCENES_OF_EACH_KIND [SEED]]
"""

import sys
from collections import Counter

import numpy as np

import restorex as rx
from simulated import scenes

FAULTS = ("impulses", "outliers", "stripes", "periodic", "noise")


def main(count: int = 125, seed: int = 1) -> None:
    rng = np.random.default_rng(seed)
    print(
        f"| Of {count} scenes | {' | '.join(FAULTS)} |", "|---" * (len(FAULTS) + 1) + "|", sep="\n"
    )
    for kind, draw in scenes.KINDS.items():
        proved: Counter[str] = Counter()
        for _ in range(count):
            scene = draw(rng)
            findings = rx.diagnose(scene, **scenes.axes_of(scene)).findings
            proved.update({f.fault for f in findings if f.is_proved})
        cells = (
            "real" if f == "noise" and kind in scenes.NOISY else str(proved[f]) for f in FAULTS
        )
        print(f"| {kind} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
