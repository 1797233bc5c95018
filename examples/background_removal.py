"""A top-hat levels a drawn microscope frame, and a closing takes the stains from a drawn page."""

import numpy as np
from _figure import save_plain
from PIL import Image, ImageDraw

import restorex as rx

rng = np.random.default_rng(0)
y, x = np.indices((256, 256))
light = 20 + 130 * np.exp(-((y - 90) ** 2 + (x - 160) ** 2) / 12000)
for row, col in rng.uniform(10, 246, (40, 2)):
    light += rng.uniform(50, 110) * np.exp(-((np.hypot(y - row, x - col) / 4.5) ** 4))
frame = rng.poisson(light).astype(np.uint16)

sheet = Image.new("L", (256, 256), 240)
text = "A stain darkens ink and\npaper alike, so dividing\nby the paper undoes it.\n" * 4
ImageDraw.Draw(sheet).multiline_text((14, 8), text, 40, font_size=19, spacing=2)
stains = 1 - 0.6 / (1 + np.exp((np.hypot(y - 160, x - 80) - 70) / 5)) - x / 1200
page = rx.to_uint8(rng.normal(np.asarray(sheet) * stains, 1))

panels = {
    "microscope frame": frame,
    "white_tophat": rx.ndimage.white_tophat(rx.gaussian_filter(frame, 1), footprint=rx.disk(15)),
    "stained page": page,
    "divided by grey_closing": 255.0 * page / rx.ndimage.grey_closing(page, footprint=rx.disk(7)),
}
save_plain(panels)
