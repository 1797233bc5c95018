"""A subject loads when it is first used, and nothing else shows it."""

import compileall
import shutil
from pathlib import Path

import pytest

import restorex as rx
from restorex._exports import homes
from support import each, run_python

PACKAGE = Path(rx.__file__).parent
HOMES = homes((PACKAGE / "__init__.py").read_text(encoding="utf-8"))
SUBJECTS = """
    import sys
    real = (name for name, module in sys.modules.items() if "__file__" in vars(module))
    print(*sorted({name.split(".")[1] for name in real if name.startswith("restorex.")}))
"""


def test_the_import_loads_no_subject():
    assert run_python(SUBJECTS) == "_core _exports _pickles"


def test_a_window_filter_loads_only_its_own():
    assert run_python("    rx.median_filter([1])" + SUBJECTS) == (
        "_common _core _exports _pickles _windows"
    )


def test_every_name_is_listed_before_it_is_used():
    assert HOMES.keys() == {*rx.__all__, "io", "ndimage", "signal"}
    listed = run_python("print(*(name for name in dir(rx) if not name.startswith('_')))")
    assert listed.split() == sorted(HOMES)


def test_a_wrong_name_gets_pythons_usual_error():
    with pytest.raises(AttributeError, match="module 'restorex' has no attribute 'medain_filter'"):
        rx.medain_filter  # noqa: B018
    with pytest.raises(AssertionError, match="Did you mean: 'median_filter'"):
        run_python("rx.medain_filter")


@pytest.mark.slow
def test_any_name_may_be_the_first():
    code = f"""
        import importlib, sys
        for name in {list({home or name: name for name, home in HOMES.items()}.values())}:
            for loaded in [key for key in sys.modules if key.startswith("restorex")]:
                if loaded != "restorex._core":
                    del sys.modules[loaded]
            assert getattr(importlib.import_module("restorex"), name).__name__.endswith(name)
        print("loaded")
    """
    assert run_python(code) == "loaded"


def test_results_pickle_by_public_names_that_were_never_used():
    code = """
        import pickle
        noisy = np.random.default_rng(0).normal(100, 9, (64, 64))
        pickled = pickle.dumps(rx.restore(noisy, return_info=True)[1])
        print(b"Step" in pickled, b"restorex._" in pickled)
    """
    assert run_python(code) == "True False"


def test_a_step_finds_its_function_alone():
    assert run_python("print(rx.Step('restore', {})(np.ones((9, 9))).shape)") == "(9, 9)"


def test_threads_may_load_at_once():
    code = """
        from concurrent.futures import ThreadPoolExecutor
        names = [*rx.__all__, "io", "ndimage", "signal"]
        with ThreadPoolExecutor(len(names)) as pool:
            print(len(set(pool.map(lambda name: getattr(rx, name), names))) == len(names))
    """
    assert run_python(code) == "True"


@each("start", ["atexit.register(work)", "threading.Timer(0.2, work).start()"])
def test_a_subject_loads_while_the_interpreter_exits(start):
    code = f"""
        import atexit, threading
        def work():
            print(rx.lowpass_filter(np.ones((1100, 1100)), 9, threads=2).mean().round())
        {start}
    """
    assert run_python(code) == "1.0"


def test_without_its_source_the_package_loads_whole(tmp_path):
    package = shutil.copytree(PACKAGE, tmp_path / "restorex")
    # A repaired wheel keeps its runtimes beside the package.
    for runtimes in PACKAGE.parent.glob("restorex.libs"):
        shutil.copytree(runtimes, tmp_path / runtimes.name)
    compileall.compile_file(package / "__init__.py", legacy=True, quiet=1)
    (package / "__init__.py").unlink()
    code = "print(rx.__file__.endswith('.pyc'), set(rx.__all__) <= vars(rx).keys())"
    assert run_python(code, PYTHONPATH=str(tmp_path)) == "True True"
