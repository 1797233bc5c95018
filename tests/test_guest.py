"""The library as a guest in a process: its exit, its CPUs and its OpenMP runtime."""

import ctypes.util
import os
import sys

import pytest

import restorex as rx
from support import each, run_python

with_openmp_on_linux = pytest.mark.skipif(
    sys.platform != "linux" or not rx.build_info().openmp or len(os.sched_getaffinity(0)) < 2,
    reason="needs Linux, OpenMP and two CPUs",
)


@pytest.mark.slow
@each(
    "call",
    [
        "rx.median_filter(image[:50, :50], 3)",
        "rx.median_filter(image, 101)",
        "rx.remove_gaussian_noise(image, 0.1)",
        "rx.richardson_lucy(image[:200, :200], [[1]], 50)",
        "rx.wiener_filter(image, [[1, 2]], 0.01, boundary='open')",
    ],
)
def test_the_interpreter_exits_while_daemon_threads_filter(call):
    code = f"""
        import threading, time
        image = np.random.default_rng(0).random((1500, 1500), np.float32)
        def work():
            while True:
                {call}
        class SlowExit:
            def __del__(self, sleep=time.sleep):
                sleep(0.4)
        keeps_shutdown_going = SlowExit()
        for _ in range(3):
            threading.Thread(target=work, daemon=True).start()
        time.sleep(0.2)
        print("done")
    """
    assert run_python(code) == "done"


@with_openmp_on_linux
def test_transform_threads_are_not_bound_with_their_parent():
    code = """
        import os, threading
        rx.lowpass_filter(np.ones((1500, 1500)), 9, threads=2)
        pool = [thread for thread in threading.enumerate() if thread.name.startswith("restorex")]
        print(*{len(os.sched_getaffinity(thread.native_id)) for thread in pool})
    """
    assert run_python(code, OMP_PROC_BIND="true") == str(len(os.sched_getaffinity(0)))


@with_openmp_on_linux
@each("runtime", ["gomp", "omp5"])
def test_every_forked_child_has_threads(runtime):
    library = ctypes.util.find_library(runtime)
    if not library:
        pytest.skip(f"lib{runtime} is not installed")
    code = """
        import os, signal
        image = np.random.default_rng(0).random((600, 600))
        expected = rx.median_filter(image, 5, threads=2)
        for _ in range(3):
            if (child := os.fork()) == 0:
                signal.alarm(60)
                is_right = np.array_equal(rx.median_filter(image, 5, threads=2), expected)
                os._exit(len(os.listdir("/proc/self/task")) if is_right else 99)
            print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
    """
    assert run_python(code, LD_PRELOAD=library).split() == ["2"] * 3
