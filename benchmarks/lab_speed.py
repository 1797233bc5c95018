"""Times the loops of the lab guide, exactly as printed there, beside their replacements."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from harness import Case, Figure, best_times
from inputs import photograph, salt_and_pepper

GUIDE = Path(__file__).parent.parent / "docs" / "replacing-lab-code.md"
CROP = 96


def speed_up(names: dict[str, Any], slow: str, fast: str, is_impulsive: bool) -> Figure:
    whole = salt_and_pepper() if is_impulsive else photograph("uint8")
    crop = whole[900 : 900 + CROP, 900 : 900 + CROP]
    loop, ours = best_times(
        *(
            partial(eval, compile(code, code, "eval"), names | {"image": image})
            for code, image in ((slow, crop), (fast, whole))
        )
    )
    loop *= whole.size / crop.size
    return Figure(loop / ours, f"{loop:.3g} s / {ours * 1e3:.3g} ms")


def cases() -> Iterator[Case]:
    names: dict[str, Any] = {}
    for block in re.findall(r"```python\n(.*?)```", GUIDE.read_text(encoding="utf-8"), re.S):
        exec(block, names)
        for slow, fast in re.findall(r"^slow = (.*)\nfast = (.*)", block, re.M):
            function = re.findall(r"rx\.(\w+_filter)", fast)[0]
            measure = partial(speed_up, dict(names), slow, fast, "adaptive_median" in function)
            yield Case(
                f"loop: {function}", measure, None if re.search("wiener|notch", function) else 3000
            )
