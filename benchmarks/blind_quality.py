"""Deblurring of real camera shake (Levin et al., 2009), with the true kernel and without, and the
verdicts on photographs that were shaken by simulation or left sharp."""

from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np
from PIL import Image
from scipy import ndimage

import photographs
import restorex as rx
from harness import Case, Figure
from inputs import Array
from simulated import shakes

BORDER, FARTHEST = 20, 12
SHARP = ("bricks", "forest", "hillside", "kodak_*", "matches", "wood")


@cache
def captures() -> list[tuple[Array, Array, Array]]:
    """The scene, its shaken capture and the kernel."""
    folder, kernels = photographs.outside_folder(), photographs.camera_shakes()
    if not folder or not (folder / "shake").is_dir():
        return []

    def read(name: str) -> Array:
        return np.asarray(Image.open(folder / "shake" / f"{name}.png"))

    return [
        (read(f"im{scene}"), read(f"im{scene}_kernel{number}_img"), kernel[::-1, ::-1])
        for scene in (1, 2)
        for number, kernel in enumerate(kernels, 1)
    ]


def shifted_psnr(clean: Array, image: Array) -> float:
    """Without the border, at the best shift: whole pixels first, and then quarters."""
    inside, image = np.s_[BORDER:-BORDER, BORDER:-BORDER], np.clip(image, 0, 255).astype(float)

    def error(moved: Array) -> float:
        return float(np.mean((moved[inside] - clean[inside]) ** 2))

    whole = range(-FARTHEST, FARTHEST + 1)
    best = min((np.roll(image, (y, x), (0, 1)) for y in whole for x in whole), key=error)
    quarters = np.arange(-3, 4) / 4
    least = min(error(ndimage.shift(best, (y, x), order=1)) for y in quarters for x in quarters)
    return float(10 * np.log10(255**2 / least))


def shake_score(method: Callable[[Array, Array], Array]) -> Figure:
    scores = np.array([shifted_psnr(clean, method(*given)) for clean, *given in captures()])
    detail = f"{scores[:8].mean():.2f} and {scores[8:].mean():.2f} by scene"
    return Figure(float(scores.mean()), f"{detail}; {np.count_nonzero(scores > 29)} of 16 over 29")


def sharp_score() -> Figure:
    scores = []
    for whole in photographs.clean(*SHARP):
        image = whole[:768, :768]
        restored = rx.restore(image, "auto", channel_axis=-1 if image.ndim == 3 else None)
        scores.append(min(rx.psnr(image, restored), 60))
    return Figure(min(scores), f"{len(scores)} photographs; 60 is the most counted")


def simulated_score(draw: Callable[..., tuple[Array, Array, Array | None]]) -> Figure:
    """The percentage of the photographs that were sharpened, and what that gained."""
    rng, gains, called_sharp = np.random.default_rng(0), [], 0
    scenes = [scene[:384, :384] for scene in photographs.grey_photographs()[-8:]]
    for scene in scenes:
        clean, seen, _ = draw(scene, rng)
        result, info = rx.restore(seen, "auto", return_info=True)
        called_sharp += any("no blur was found" in remark for remark in info.diagnosis.left)
        if any("psf" in step.kwargs for step in info.steps):
            gains.append(shifted_psnr(clean, result) - shifted_psnr(clean, seen))
    gained = f"; gained {min(gains):.1f} to {max(gains):.1f} dB" if gains else ""
    detail = f"{len(scenes)} photographs; {called_sharp} called sharp{gained}"
    return Figure(100 * len(gains) / len(scenes), detail)


def cases() -> Iterator[Case]:
    if not captures():
        print("skipping real shake: RESTOREX_TEST_DATA does not name a folder that holds it")
        return
    for name, goal, method in (
        ("input", None, lambda image, _: image),
        ("tv_deconvolution, true kernel", 34.9, rx.tv_deconvolution),
        ('restore(image, "auto")', 32.3, lambda image, _: rx.restore(image, "auto")),
    ):
        yield Case(f"real shake: {name}", partial(shake_score, method), goal)
    yield Case('sharp photographs: restore(image, "auto"), worst', sharp_score, 32)
    for kind, draw in (shakes.SHARP | shakes.SHAKEN).items():
        yield Case(f"simulated, {kind}: % sharpened", partial(simulated_score, draw))
