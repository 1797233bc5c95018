"""The tests that the installed SciPy ships pass with restorex's filters in place of its own."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import scipy

import restorex as rx

SCIPY = Path(scipy.__file__).parent
FILES = [
    "ndimage/tests/test_filters.py",
    "ndimage/tests/test_morphology.py",
    "signal/tests/test_signaltools.py",
]


@pytest.mark.slow
def test_scipys_tests_pass_with_our_filters(tmp_path):
    report, settings = tmp_path / "report.json", tmp_path / "pytest.ini"
    settings.write_text("[pytest]\n", encoding="utf-8")
    paths = [str(Path(__file__).parent), os.environ.get("PYTHONPATH")]
    options = ["-q", "--tb=short", "-p", "scipy_substitution", "-p", "no:cacheprovider"]
    # A process of its own, since SciPy's conftest changes settings for the whole interpreter.
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *options, "-c", settings, f"--confcutdir={SCIPY}"]
        + [SCIPY / name for name in FILES],
        cwd=tmp_path,
        env=os.environ
        | {
            "PYTHONPATH": os.pathsep.join(os.path.abspath(path) for path in paths if path),
            "RESTOREX_SCIPY_REPORT": str(report),
        },
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-20000:] + done.stderr
    tests = json.loads(report.read_text(encoding="utf-8")).values()
    passed = [test["called"] for test in tests if test["called"] and test["outcome"] == "passed"]
    print(f"{len(passed)} of SciPy's tests called our filters and passed")
    assert len(passed) >= 600
    assert set().union(*passed) == {*rx.ndimage.__all__, *rx.signal.__all__}
