"""Measures speed beside OpenCV, DIPlib, SciPy and scikit-image. Run nothing else meanwhile."""

from itertools import chain

import harness
import scaling
import window_speed

if __name__ == "__main__":
    harness.main("speed", __doc__, chain(window_speed.cases(), scaling.cases()))
