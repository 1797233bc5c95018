"""A pytest plugin that runs SciPy's own tests with restorex's filters in place of SciPy's.

It keeps the tests whose source or parameters name a replaced function, and writes to the file
named by RESTOREX_SCIPY_REPORT how each ended and which of ours it called.
"""

import functools
import inspect
import json
import os
import re
from pathlib import Path

import pytest
import scipy.ndimage
import scipy.signal
from scipy._lib._array_api import xp_capabilities_table

import restorex as rx
from restorex._scipy.passing_on import from_scipy

REPLACED = {scipy.ndimage: rx.ndimage, scipy.signal: rx.signal}
NAMED = re.compile(rf"\b({'|'.join(rx.ndimage.__all__ + rx.signal.__all__)})\b")
calls, report = set(), {}


def recording(ours):
    @functools.wraps(ours)
    def recorded(*args, **kwargs):
        calls.add(ours.__name__)
        return ours(*args, **kwargs)

    return recorded


def pytest_configure():
    # Before collection, because parameter lists hold the functions themselves.
    for theirs, ours in REPLACED.items():
        for name in ours.__all__:
            from_scipy(theirs.__name__.split(".")[1], name)  # Remembered, for calls passed on.
            substitute = recording(getattr(ours, name))
            # SciPy's test decorators look each function up in this table.
            xp_capabilities_table[substitute] = xp_capabilities_table[getattr(theirs, name)]
            setattr(theirs, name, substitute)


@functools.cache
def source_names_one(function):
    return bool(NAMED.search(inspect.getsource(function)))


def may_call_one(item):
    parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
    names = " ".join(str(getattr(value, "__name__", value)) for value in parameters)
    return source_names_one(item.function) or NAMED.search(names)


def pytest_collection_modifyitems(items):
    items[:] = filter(may_call_one, items)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    result = yield
    if call.when == "call":
        report[item.nodeid] = {"outcome": result.outcome, "called": sorted(calls)}
    calls.clear()
    return result


def pytest_sessionfinish():
    Path(os.environ["RESTOREX_SCIPY_REPORT"]).write_text(json.dumps(report), encoding="utf-8")
