"""Every snippet and example runs, and the pages agree with the code."""

import glob
import re
import runpy
import shlex
import subprocess
import sys

import numpy as np
import pytest

import restorex as rx
from restorex._cli.main import main
from support import ROOT, each, scene

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


@pytest.fixture
def folder_with_images(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "scans").mkdir()
    clean = rx.to_uint8(scene()[:96, 60:180])
    noisy = rx.add_noise(clean, rx.ImpulseNoise(salt=0.1), rng=0)
    blurred = rx.to_uint8(rx.blur(clean, rx.motion_psf(15, 30)))
    grainy = rx.add_noise(clean, rx.GaussianNoise(sigma=8), rng=0)
    counts = np.random.default_rng(0).poisson(clean[:40, :40] + 200.0, (16, 40, 40))
    for name, image in {
        "photo.jpg": np.dstack([grainy] * 3),
        "shaken.jpg": np.dstack([blurred] * 3),
        "cells.tif": counts.astype(np.uint16),
        "frame.fits": counts[0].astype(np.float32),
        "clean.png": clean,
        "noisy.png": noisy,
        "blurred.png": blurred,
        "scans/1.tif": noisy,
    }.items():
        rx.io.imwrite(name, image)


@pytest.mark.usefixtures("folder_with_images")
@each("page", {name: page for name, page in PAGES.items() if blocks(page, "(?:python|console)")})
def test_snippets_run(page):
    names = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)
    for line in "".join(blocks(page, "console")).splitlines():
        words = [found for word in shlex.split(line)[1:] for found in glob.glob(word) or [word]]
        assert main(words) == 0, line


@each("page", PAGES)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_lists_every_public_name():
    page = runpy.run_path(str(ROOT / "docs" / "reference_page.py"))["filled"]()
    listed = re.findall(r"^::: restorex\.(\S+)", page, re.M)
    modules = ("io", "ndimage", "signal")
    inner = [f"{module}.{name}" for module in modules for name in getattr(rx, module).__all__]
    assert sorted(listed) == sorted({*rx.__all__, *inner} - {*modules, "__version__"})


@pytest.mark.slow
@each("script", {path.stem: path for path in sorted(ROOT.glob("examples/[!_]*.py"))})
def test_examples_draw_their_picture(script, tmp_path):
    subprocess.run([sys.executable, script], cwd=tmp_path, check=True)
    assert rx.io.imread(tmp_path / f"{script.stem}.png").std() > 20
