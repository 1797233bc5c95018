"""A message names arguments in Python's way, and flags on the command line."""

import numpy as np
import pytest

import restorex as rx
from restorex._cli.main import main
from restorex._common.wording import argument, for_shell, setting
from support import each

GREY = np.full((20, 20), 9, np.uint8)


@pytest.fixture
def said(tmp_path, monkeypatch, capsys):
    """What a command prints on stderr, for an image that it finds in a file."""

    def run(command, image=GREY, name="in.tif"):
        rx.io.imwrite(name, image)
        try:
            main([*command.split(), name, "-o", "out.tif"])
        except SystemExit as stop:
            assert stop.code == 2  # noqa: PT017
        return capsys.readouterr().err

    monkeypatch.chdir(tmp_path)
    return run


def test_each_reader_gets_their_spelling():
    def message():
        return (
            f"{setting('dtype', 'float32')} keeps it; {setting('nodata')} keeps a part out, and "
            f"{argument('noise_variance')} must be 0"
        )

    with for_shell():
        assert message() == (
            "--dtype float32 keeps it; --nodata keeps a part out, and --noise-variance must be 0"
        )
    assert message() == (
        "dtype=float32 keeps it; nodata= keeps a part out, and noise_variance must be 0"
    )


@each(
    "case",
    {
        "filter adaptive-median --max-size 3 --min-size 5": "must be at least --min-size",
        "filter adaptive-dispersion --flat-region 0,50,0,5": "--flat-region must be a non-empty",
        "deblur --psf disk:2 --noise-mean 3": "used only together with --noise-variance",
        "deblur --psf disk:2 --method inverse --order 2": "--order 2.0 shapes the low-pass",
        "filter median --max-pixels 5": "raise --max-pixels to read it",
    }.items(),
)
def test_commands_name_flags(said, case):
    command, words = case
    assert words in said(command)


def test_a_remedy_is_a_command_there_and_a_function_afterwards(said):
    image = np.full((8, 8), np.nan, np.float32)
    assert "`restorex filter remove-impulse-noise` fills" in said(
        "filter lowpass --radius 2", image
    )
    with pytest.raises(ValueError, match="; remove_impulse_noise fills"):
        rx.lowpass_filter(image, 2)


def test_a_files_name_is_quoted_as_it_is(said):
    name = "a size=3 noise_variance .tif"
    assert name in said("filter median --max-pixels 5", name=name)
