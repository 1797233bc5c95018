"""What a scene's own texture cannot do."""

from ..._noise_estimation.spectrum import Measurement

# The confidence that is needed, unless the spectrum falls as steeply as only a camera makes it.
_SURE, _STEEP_TILT = 0.92, 6.0
# Of the product in `_doubt`.
_LARGEST_DOUBT = 0.05
# Noise with this share of the image's standard deviation is most of what the image shows. It must
# then follow the law of photons, or be the same along both axes and either white or independent
# between the channels.
_DOMINANT = 0.5
_WHITE_TILT, _LEAST_COLOUR, _LARGEST_ASYMMETRY = 1.12, 0.45, 0.3


def prove(evidence: list[Measurement], share: float) -> bool:
    """``share`` is the noise's sigma over the image's."""
    return bool(evidence) and all(_is_noise(measured, share) for measured in evidence)


def _is_noise(measured: Measurement, share: float) -> bool:
    if measured.confidence <= (0.5 if measured.tilt > _STEEP_TILT else _SURE):
        return False
    if measured.curve.line and measured.curve.line[0] > 0:
        return True
    is_plain = measured.tilt < _WHITE_TILT or measured.colour > _LEAST_COLOUR
    if share > _DOMINANT and not (is_plain and measured.asymmetry < _LARGEST_ASYMMETRY):
        return False
    return _doubt(measured, share) < _LARGEST_DOUBT


def _doubt(measured: Measurement, share: float) -> float:
    """The more is at stake, the more the noise must look like a sensor's, in which no direction
    is preferred and the channels are independent."""
    return share * (1.02 - measured.confidence) * measured.asymmetry / (measured.colour + 0.1)
