"""The quick way to a kernel gives the usual results and errors, and leaves other threads alone."""

import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import restorex as rx
from support import (
    KERNEL_TYPES,
    MODES,
    ROOT,
    WINDOW_FILTERS,
    assert_same,
    each,
    random_image,
    run_python,
)

GREY = np.zeros((4, 4), np.uint8)


class Unusual(np.ndarray):
    """Any subclass takes the usual way."""


def outcome(call):
    try:
        result = call()
    except (TypeError, ValueError) as error:
        return type(error), str(error)
    return result.dtype, result.shape, result.tobytes()


@each("apply", WINDOW_FILTERS)
@settings(max_examples=40)
@given(
    shape=st.lists(st.sampled_from([0, 1, 3, 15, 16, 40]), min_size=1, max_size=3),
    dtype=st.sampled_from([*KERNEL_TYPES, "float32", "float64", ">f4", "int64"]),
    size=st.sampled_from([3, 3, 5, 9, 2, 1, 0, (3, 5), (1, 5), (3, 3, 3), (7,)]),
    mode=st.sampled_from([*MODES, "circular"]),
    cval=st.sampled_from([0, 7, 300]),
    channel_axis=st.sampled_from([None, None, 0, 1, -1]),
)
def test_both_ways_agree(apply, shape, dtype, size, mode, cval, channel_axis):
    image = random_image(np.random.default_rng(0), shape, "uint8").astype(dtype)
    image = image * 0.37 if image.dtype.kind == "f" and image.dtype.isnative else image
    options = {"mode": mode, "cval": cval, "channel_axis": channel_axis}
    assert outcome(lambda: apply(image, size, **options)) == outcome(
        lambda: apply(image.view(Unusual), size, **options)
    )


@each(
    ("good", "bad"),
    [
        ({"size": 1}, {"size": True}),
        ({"size": 3}, {"size": 3.0}),
        ({"size": (3, 1)}, {"size": (3, True)}),
        ({"origin": 0}, {"origin": False}),
        ({"threads": 1}, {"threads": True}),
    ],
)
def test_an_equal_value_of_a_wrong_type_is_still_refused(good, bad):
    rx.median_filter(GREY, **good)
    with pytest.raises(TypeError, match="must be an integer"):
        rx.median_filter(GREY, **bad)


def test_the_sign_of_a_zero_border_is_not_remembered():
    image = np.ones((2, 2))
    for cval in (0, 0.0, -0.0):
        result = rx.minimum_filter(image, mode="constant", cval=cval)
        assert_same(np.signbit(result), np.full((2, 2), np.signbit(cval)))


@pytest.mark.skipif(sys.platform != "linux", reason="counts the threads in /proc")
def test_no_thread_starts_for_a_small_image():
    code = f"""
        import os, sys
        sys.path.insert(0, {str(ROOT / "tests")!r})
        from support import FREQUENCY_FUNCTIONS, WINDOW_FILTERS
        image = np.random.default_rng(0).random((32, 32), np.float32)
        before = len(os.listdir("/proc/self/task"))
        for apply in (WINDOW_FILTERS | FREQUENCY_FUNCTIONS).values():
            apply(image, threads=4)
        rx.ndimage.gaussian_filter(image, 2)
        print(len(os.listdir("/proc/self/task")) - before)
        rx.median_filter(np.tile(image, (20, 20)), 9, threads=4)
        print(len(os.listdir("/proc/self/task")) - before)
    """
    assert run_python(code).split() == ["0", "3"]


@each(
    ("call", "is_released"),
    [
        ("rx.median_filter(image[:16, :16], 3)", False),
        ("rx.ndimage.gaussian_filter(image[:16, :16], 1)", False),
        ("rx.median_filter(image[:200, :200], 51, threads=1)", True),
        ("rx.median_filter(image, 3, threads=1)", True),
    ],
)
def test_only_long_work_hands_over_the_gil(call, is_released):
    # With so long an interval, the other thread runs only if the GIL is given up.
    code = f"""
        import sys, threading
        image, ran, gate = np.ones((900, 900)), [], threading.Lock()
        {call}
        sys.setswitchinterval(100)
        gate.acquire()
        threading.Thread(target=lambda: ran.append(gate.acquire()), daemon=True).start()
        gate.release()
        for _ in range(3000):
            if not ran:
                {call}
        print(bool(ran))
    """
    assert run_python(code) == str(is_released)
