"""What a scene's own texture cannot do."""

import numpy as np

from ..._noise_estimation.spectrum import UNLIKE, Measurement
from ..._windows.means import arithmetic_mean_filter
from ..context import Context, middle_window

# The confidence that is needed, unless the spectrum falls as steeply as only a camera makes it.
_SURE, _STEEP_TILT = 0.92, 6.0
# Of the product in `_doubt`, and the asymmetry that it assumes of noise that is in doubt anyway.
_LARGEST_DOUBT, _USUAL_ASYMMETRY = 0.05, 0.4
# White noise with this share must be the same in all channels, or independent between them.
_STRONG, _GREY = 0.1, 0.05
# Noise with this share of the image's standard deviation is most of what the image shows. It must
# then follow the law of photons, or be the same along both axes and either white or independent
# between the channels.
_DOMINANT = 0.5
_WHITE_TILT, _LEAST_COLOUR, _LARGEST_ASYMMETRY = 1.12, 0.45, 0.3
# How much further small detail may reach above its surroundings than below them.
_MOST_LOPSIDED = 2.5


def prove(evidence: list[Measurement], share: float, context: Context) -> bool:
    """``share`` is the noise's sigma over the image's, and ``context`` one of its planes."""
    is_noise = bool(evidence) and all(_is_noise(measured, share) for measured in evidence)
    return is_noise and not _is_lopsided(context)


def _is_lopsided(context: Context) -> bool:
    """Crowded faint sources and single amplified photons look like noise, but only add light."""
    window = middle_window(context.plane.shape)
    excess = context.values[window] - context.background[window]
    detail = arithmetic_mean_filter(np.nan_to_num(excess), 2, threads=context.threads)
    low, middle, high = np.quantile(detail, (0.03, 0.5, 0.97))
    return bool(high - middle > _MOST_LOPSIDED * (middle - low) + context.step)


def _is_noise(measured: Measurement, share: float) -> bool:
    # The stronger it is, the more a steep spectrum may as well be the strokes of a brush.
    is_steep = measured.tilt > _STEEP_TILT * max(1, 1.5 * share / _STRONG)
    if measured.confidence <= (0.5 if is_steep else _SURE):
        return False
    # Faint detail under white noise passes for correlated noise, but not equally at all levels.
    if measured.spectra is not None and measured.steepening > UNLIKE:
        return False
    if measured.curve.line and measured.curve.line[0] > 0:
        return True
    is_white = measured.tilt < _WHITE_TILT
    # Detail that was scaled down to single pixels is white too, but has the scene's colours.
    is_shared = measured.shares[-1] < _LEAST_COLOUR**2 * measured.shares[0]
    if is_white and share > _STRONG and measured.colour > _GREY and is_shared:
        return False
    is_plain = is_white or measured.colour > _LEAST_COLOUR
    if share > _DOMINANT and not (is_plain and measured.asymmetry < _LARGEST_ASYMMETRY):
        return False
    return _doubt(measured, share) < _LARGEST_DOUBT


def _doubt(measured: Measurement, share: float) -> float:
    """The more is at stake, the more the noise must look like a sensor's, in which no direction
    is preferred and the channels are independent."""
    doubt = 1 - measured.confidence
    unlikeness = max((doubt + 0.02) * measured.asymmetry, doubt * _USUAL_ASYMMETRY)
    return share * unlikeness / (measured.colour + 0.1)
