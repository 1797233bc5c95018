"""Measures speed beside IPP, OpenCV, DIPlib, SciPy and scikit-image. Run nothing else meanwhile.

With RESTOREX_SIMD set, only the races against peers are run.
"""

import os
from itertools import chain

import denoise_speed
import harness
import lab_speed
import median_speed
import restoration_speed
import scaling
import shape_speed
import window_speed

if __name__ == "__main__":
    parts = [median_speed, shape_speed, window_speed, restoration_speed, denoise_speed]
    cap = os.environ.get("RESTOREX_SIMD")
    if not cap:
        parts += [lab_speed, scaling]
    harness.main(
        f"speed_{cap}" if cap else "speed", __doc__, chain(*(part.cases() for part in parts))
    )
