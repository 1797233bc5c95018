"""Puts the library's messages into the command line's words."""

import re

from .options import OPTIONS, flag

_PHRASES = {
    "estimate_psf_from_impulse(psf, background='auto')": "--psf bead:FILE",
    "richardson_lucy keeps it": "`restorex deblur --method richardson-lucy` keeps it",
    "use wiener_filter": "use --method wiener",
    "remove_impulse_noise fills": "`restorex filter remove-impulse-noise` fills",
    "pass np.fft.fftshift(psf)": "move that to the middle",
    ", or rx.to_uint8 in Python": "",
    "give sigma or a numeric threshold": "give --sigma or --sigma-map, or a numeric --threshold",
    "noise must be finite and not negative": "the --sigma-map must be finite and not negative",
    "sigma must be finite and not negative": "the --sigma-map must be finite and not negative",
    "pass fwhm to": "pass --fwhm to",
    "raise max_pixels (--max-pixels)": "raise --max-pixels",
    "; in Python, imread gives its stored values with raw=True": "",
}


def in_flags(message: str) -> str:
    for theirs, ours in _PHRASES.items():
        message = message.replace(theirs, ours)
    names = "|".join(OPTIONS)
    # An argument with or without its value, and one whose name no sentence would use.
    message = re.sub(
        rf"(?<!\S)({names})=(?:['\"](\w+)['\"]|(\w+(?:\.\d+)?))?(?=[\s,;]|$)",
        lambda found: f"{flag(found[1])} {found[2] or found[3] or ''}".strip(),
        message,
    )
    joined = "|".join(name for name in OPTIONS if "_" in name)
    return re.sub(rf"(?<!\S)({joined})(?=[\s,;]|$)", lambda found: flag(found[1]), message)
