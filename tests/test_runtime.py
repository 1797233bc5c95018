"""Instruction sets, threads, signals, forks and memory."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import restorex as rx
from support import ROOT, WINDOW_FILTERS, assert_same, each, random_image, run_python

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
BUILD = rx.build_info()
LOWER_SETS = BUILD.simd_built[: BUILD.simd_built.index(BUILD.simd)]


def run_kernel_tests(**environment):
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-x", "-m", "kernel", "-p", "no:cacheprovider"],
        cwd=ROOT,
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-5000:]


def working_memory(call):
    """The call's peak, in images. ``ru_maxrss`` would not do: it starts at the parent's peak."""
    code = f"""
        def status(field):
            with open("/proc/self/status") as lines:
                return next(int(line.split()[1]) * 1024 for line in lines if line.startswith(field))
        image = np.random.default_rng(0).random((20000, 1000), np.float32)
        out = image.copy()
        rx.set_num_threads(2)
        before = status("VmRSS")
        {call}
        print((status("VmHWM") - before) / image.nbytes)
    """
    return float(run_python(code))


@pytest.mark.slow
@each("simd", LOWER_SETS)
def test_kernels_on_lower_instruction_set(simd):
    assert run_python("print(rx.build_info().simd)", RESTOREX_SIMD=simd) == simd
    run_kernel_tests(RESTOREX_SIMD=simd)


@pytest.mark.slow
def test_kernels_with_numpy_fft():
    assert run_python("print(rx.build_info().fft)", RESTOREX_FFT="numpy") == "numpy"
    run_kernel_tests(
        RESTOREX_FFT="numpy", PYTEST_ADDOPTS="-k 'deconvolution or frequency or fourier'"
    )


def test_unknown_instruction_set_is_refused():
    with pytest.raises(AssertionError, match=r"RESTOREX_SIMD must be.*'sse9'"):
        run_python("rx.build_info()", RESTOREX_SIMD="sse9")


def test_default_thread_count():
    rx.set_num_threads(1)
    assert rx.get_num_threads() == 1
    rx.set_num_threads(None)
    assert 1 <= rx.get_num_threads() <= os.cpu_count()
    assert run_python("print(rx.get_num_threads())", OMP_NUM_THREADS="1") == "1"


@pytest.mark.skipif(sys.platform == "darwin", reason="macOS has no affinity")
def test_affinity_caps_the_default():
    code = """
        import psutil
        psutil.Process().cpu_affinity(psutil.Process().cpu_affinity()[:1])
        print(rx.get_num_threads())
    """
    assert run_python(code, OMP_NUM_THREADS="64") == "1"


def test_python_threads_agree_with_serial_calls(rng):
    images = [random_image(rng, (300, 300), "float32", signed=False) for _ in range(8)]

    def work(image):
        return [apply(image, 9) for apply in WINDOW_FILTERS.values()]

    with ThreadPoolExecutor(8) as pool:
        assert_same(list(pool.map(work, images)), list(map(work, images)))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely")
def test_forked_child_finishes():
    code = """
        import os, signal
        image = np.random.default_rng(0).random((600, 600))
        def work():
            return rx.lowpass_filter(rx.median_filter(image, 5, threads=2), 50, threads=2)
        expected = work()
        if (child := os.fork()) == 0:
            signal.alarm(60)
            os._exit(not np.array_equal(work(), expected))
        print(os.waitpid(child, 0)[1], np.array_equal(work(), expected))
    """
    assert run_python(code) == "0 True"


@each(
    "call",
    [
        "rx.median_filter(image, 201, out=out)",
        "rx.adaptive_median_filter(out, 301)",
        "rx.richardson_lucy(image[:900, :900], [[1]], 10**6)",
    ],
)
def test_ctrl_c_stops_a_long_call(call):
    # Uninterrupted, each call would outlast run_python's patience or fill the last row.
    code = f"""
        import signal, threading
        image = np.broadcast_to(np.random.default_rng(0).random(4000) + 1, (20000, 4000))
        out = np.zeros(image.shape)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
        try:
            {call}
        except KeyboardInterrupt:
            print("stopped", out[-1].any())
    """
    assert run_python(code) == "stopped False"


@pytest.mark.slow
@linux_only
@each(
    "call",
    [
        "rx.median_filter(image[:151, :151], 151)",
        "rx.median_filter(image, 5, out=out)",
        "rx.median_filter(image[1:, 1:], 31, out=out[1:, 1:])",
        "rx.arithmetic_mean_filter(image, 31, out=out)",
        "rx.adaptive_local_filter(image, out=out)",
    ],
)
def test_working_memory_is_small(call):
    assert working_memory(call) < 0.25


@pytest.mark.slow
@linux_only
def test_a_copy_of_the_image_shows_even_under_a_large_parent():
    ballast = np.ones(400_000_000, np.uint8)
    assert working_memory("rx.median_filter(image.copy(), 3, out=out)") > 0.9
    del ballast
