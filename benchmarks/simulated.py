"""The simulated scenes and faults that the tests use, for the benchmarks."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import faults as faults
import scenes as scenes
import shakes as shakes
import skies as skies
