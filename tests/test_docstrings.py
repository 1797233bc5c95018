import doctest

import numpy as np
from support import each

import restorex as rx


@each("name", rx.__all__)
def test_documented_and_examples_hold(name):
    assert getattr(rx, name).__doc__
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(getattr(rx, name), name, globs={"np": np, "rx": rx}):
        assert runner.run(test).failed == 0
