import doctest

import numpy as np

import restorex as rx
from support import each


@each("name", rx.__all__)
def test_documented_and_examples_hold(name):
    assert getattr(rx, name).__doc__
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(getattr(rx, name), name, globs={"np": np, "rx": rx}):
        assert runner.run(test).failed == 0
