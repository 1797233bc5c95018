"""What is wrong with an image."""

from dataclasses import dataclass

from .._common.declarations import public_class
from .._noise_estimation.profile import NoiseProfile
from .._repair.stripes.model import Stripes
from .._repair.tones.model import Peak
from .findings import Finding
from .steps import Step

_MOST_LISTED = 8


@public_class
@dataclass(frozen=True)
class Diagnosis:
    """What `diagnose` found. It prints as a few readable lines.

    Attributes
    ----------
    sigma : float
        The noise's standard deviation, once the other faults are gone.
    pepper, salt, outliers, missing : float
        The shares of pixels that are pepper, salt, other outliers, and not finite. Only what is
        proved counts.
    peaks : list of Peak
        As `find_periodic_noise` gives them.
    stripes : tuple of Stripes
    noise : NoiseProfile or None
        How the noise depends on brightness and frequency.
    blur : float or None
        How soft the sharpest edges are in the softest direction, as the sigma of a Gaussian in
        pixels. A sharp photograph has under 1. None if there are too few edges to tell.
    left : tuple of str
        What was seen but is not mended by `restore`, each with the call that would do it.
    findings : tuple of Finding
        All that was proved or is worth attention, in the order of its removal.
    """

    sigma: float
    pepper: float
    salt: float
    peaks: list[Peak]
    missing: float = 0.0
    outliers: float = 0.0
    stripes: tuple[Stripes, ...] = ()
    noise: NoiseProfile | None = None
    blur: float | None = None
    left: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()

    def __str__(self) -> str:
        impulses = f"{100 * self.pepper:.3g}% pepper, {100 * self.salt:.3g}% salt"
        stripes = (
            f"{lines.direction}, sigma {lines.sigma:.3g}{'' if lines.is_certain else ', perhaps'}"
            for lines in self.stripes
        )
        is_white = self.noise is None or self.noise.is_white
        rows = [
            ("white noise:" if is_white else "noise:", f"sigma {self.sigma:.3g}"),
            ("impulses:", impulses if self.pepper or self.salt else "none"),
            ("outliers:", _share(self.outliers) if self.outliers else "none"),
            ("not finite:", _share(self.missing) if self.missing else ""),
            ("stripes:", "; ".join(stripes) or "none"),
            ("apparent blur:", "" if self.blur is None else f"sigma {self.blur:.2g} pixels"),
            ("periodic peaks:", str(len(self.peaks) or "none")),
        ]
        lines = [f"{name:17}{value}" for name, value in rows if value]
        lines += (
            f"  u {p.u:8.2f}  v {p.v:8.2f}  amplitude {p.amplitude:.3g} ({p.kind})"
            for p in self.peaks[:_MOST_LISTED]
        )
        if len(self.peaks) > _MOST_LISTED:
            lines.append(f"  and {len(self.peaks) - _MOST_LISTED} weaker")
        return "\n".join(lines + [f"{'left:':17}{remark}" for remark in self.left])


@public_class
@dataclass(frozen=True)
class RestoreInfo:
    """What `restore` found, and the calls that give the same image when made in turn."""

    diagnosis: Diagnosis
    steps: tuple[Step, ...]


def _share(share: float) -> str:
    return f"{100 * share:.3g}% of the pixels"
