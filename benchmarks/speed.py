"""Measures speed beside OpenCV, DIPlib, SciPy and scikit-image. Run nothing else meanwhile."""

from itertools import chain

import harness
import lab_speed
import restoration_speed
import scaling
import window_speed

if __name__ == "__main__":
    harness.main(
        "speed",
        __doc__,
        chain(*(part.cases() for part in (window_speed, restoration_speed, lab_speed, scaling))),
    )
