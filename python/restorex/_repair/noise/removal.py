"""Hands images to the core's denoiser, in a type and a range that it takes."""

import math
from dataclasses import dataclass

import numpy as np

from ... import _core
from ..._common import dtypes
from ..._common.nodata import is_nodata, put_nodata_back
from ..._common.plane_call import usual_float
from ..._common.types import Array, Progress
from ..._noise_estimation.profile import NoiseProfile
from ..._noise_estimation.quiet_blocks import RING_SHARES, RINGS
from ..._noise_estimation.spectrum import LEVEL_RINGS
from .channels import groups_of

# On the variance of correlated noise, in brightness and in colour.
_CORRELATED_FACTORS = (1.2, 1.55)
# Variances outside this range would leave a double's.
_SAFE_SIGMAS = (1e-100, 1e100)
# Frames of a stack go to the core this many at a time, which bounds the memory for converting them.
_RUN_FRAMES = 64


@dataclass(frozen=True)
class Removal:
    """``spans_frames`` says that the axis before the channels is depth or time."""

    profile: NoiseProfile
    strength: float
    nodata: float | None
    threads: int
    is_best: bool = False
    spans_frames: bool = False

    def result(self, images: Array, dtype: dtypes.DType) -> Array:
        result = np.empty(images.shape, dtype)
        self.run(images, result)
        return result

    def run(
        self, images: Array, results: Array, *maps: Array, progress: Progress | None = None
    ) -> None:
        """The arrays end in (channels, rows, cols). A map multiplies the profile's sigmas."""
        inputs = [images, *(np.broadcast_to(sigmas, images.shape) for sigmas in maps)]
        if not self.spans_frames:
            results, *inputs = (array[..., np.newaxis, :, :, :] for array in (results, *inputs))
        *batch, frames, channels = results.shape[:-2]
        done, total = 0, math.prod(images.shape[:-2])
        for index in np.ndindex(*batch):
            for start in range(0, frames, _RUN_FRAMES):
                first = min(start, _core.FRAMES_EACH_WAY)
                near = slice(start - first, start + _RUN_FRAMES + _core.FRAMES_EACH_WAY)
                targets = results[index][start : start + _RUN_FRAMES]
                for group in groups_of(self.profile, channels):
                    count = len(group) * len(targets)

                    def advance(fraction: float, before: int = done, count: int = count) -> None:
                        if progress:
                            progress((before + fraction * count) / total)

                    is_run = group[-1] - group[0] < len(group)
                    chosen = slice(group[0], group[-1] + 1) if is_run else group
                    out = targets[:, chosen]
                    sources = [array[index][near, chosen] for array in inputs]
                    mended = self._remove(sources, group, first, out, progress and advance)
                    if mended is not out or not is_run:
                        targets[:, chosen] = mended
                    done += count
        if progress:
            progress(1.0)

    def _remove(
        self,
        sources: list[Array],
        group: list[int],
        first: int,
        target: Array,
        progress: Progress | None,
    ) -> Array:
        """For the frames from ``first`` on. Gives ``target``, if they went straight into it."""
        frames, *maps = sources
        dtype, wanted = target.dtype, slice(first, first + len(target))
        holes = None if self.nodata is None else is_nodata(frames, self.nodata)
        source = dtypes.to_kernel_type(frames)
        if holes is not None:
            source = source.astype(usual_float(source.dtype))
            source[holes] = np.nan
        sigma = max(map(max, self.profile.sigmas))
        is_safe = sigma == 0 or _SAFE_SIGMAS[0] < sigma < _SAFE_SIGMAS[1]
        unit = 1.0 if is_safe else 2.0 ** (math.frexp(sigma)[1] - 1)
        is_direct = unit == 1 and dtype in (source.dtype, dtypes.FLOAT32, dtypes.FLOAT64)
        out = target if is_direct else np.empty_like(source[wanted], dtypes.FLOAT64)
        with np.errstate(over="ignore"):
            scaled = source if unit == 1 else np.divide(source, unit, dtype=float)
        inputs, outputs = (list(np.moveaxis(stack, 1, -1)) for stack in (scaled, out))
        sigmas = [np.moveaxis(dtypes.to_kernel_type(one), 0, -1) for stack in maps for one in stack]
        noise = [self._noise_of(group, place, unit) for place in range(len(group))]
        settings = self.is_best, self.strength, self.threads
        _core.denoise(inputs, sigmas, outputs, first, noise, *settings, progress)
        if unit != 1:
            with np.errstate(over="ignore"):
                out *= unit
            np.copyto(out, source[wanted], where=np.isinf(out))
        if holes is not None:
            out[holes[wanted]] = 0
        result = dtypes.cast(out, dtype)
        put_nodata_back(result, frames[wanted], self.nodata)
        return result

    def _noise_of(
        self, group: list[int], place: int, unit: float
    ) -> tuple[list[float], list[float], list[float]]:
        """Variances, levels and spectrum."""
        entry = group[place] if len(self.profile.sigmas) > 1 else 0
        variances = np.square(np.divide(self.profile.sigmas[entry], unit))
        spectrum = np.array(self.profile.spectra[entry])
        if spectrum.any():
            # A camera that smooths its noise smooths the scene too, so little is lost by shrinking
            # the finest frequencies as hard as those where the noise levels off.
            ring = min(LEVEL_RINGS[place > 0], len(spectrum) - 1)
            spectrum[:ring] = np.maximum(spectrum[:ring], spectrum[ring])
            variances *= _CORRELATED_FACTORS[place > 0] * (spectrum[:RINGS] @ RING_SHARES)
        levels = np.divide(self.profile.levels[entry], unit)
        return variances.tolist(), levels.tolist(), spectrum.tolist()
