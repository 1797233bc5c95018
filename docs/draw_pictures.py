"""Redraws the manual's pictures from the examples and the demo."""

import subprocess
import sys
from pathlib import Path

DOCS = Path(__file__).parent
PICTURED = (
    "background_removal",
    "camera_shake",
    "motion_blur",
    "noise_models",
    "optimum_notch",
    "salt_and_pepper",
    "recipe_astronomy",
    "recipe_microscopy",
    "recipe_photograph",
)

if __name__ == "__main__":
    commands = [
        [DOCS.parent / "examples" / f"{name}.py", DOCS / "pictures" / f"{name}.jpg"]
        for name in PICTURED
    ]
    for command in (
        *commands,
        ["-m", "restorex", "demo", "--overwrite", "-o", DOCS / "pictures" / "demo.jpg"],
    ):
        subprocess.run([sys.executable, *command], check=True)
