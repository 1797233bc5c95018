"""Each command's help says in words what it is for."""

import re

import pytest

from restorex._cli.filtering import FILTERS
from restorex._cli.main import main
from support import each

COMMANDS = [
    "restore",
    "denoise",
    "filter",
    "deblur",
    "degrade",
    "diagnose",
    "noise",
    "compare",
    "demo",
]


@each("command", COMMANDS + [f"filter {name}" for name in FILTERS])
def test_help_opens_with_a_sentence_and_no_formula(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([*command.split(), "--help"])
    description = capsys.readouterr().out.split("\n\n")[1]
    assert re.fullmatch(r"[A-Z][^=*/_|]+\.", description)
    assert len(description.split()) >= 3
