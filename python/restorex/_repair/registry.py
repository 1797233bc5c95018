"""The faults that `restore` knows. Each hides the next, so they are taken in this order."""

from .impulses.fault import IMPULSES
from .noise.fault import NOISE
from .outliers.fault import OUTLIERS
from .stripes.fault import STRIPES
from .tones.fault import TONES

FAULTS = {fault.name: fault for fault in (IMPULSES, OUTLIERS, STRIPES, TONES, NOISE)}
