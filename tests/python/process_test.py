"""Being a good guest: signals, the GIL, threads, forks and progress."""

import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

ROOT = Path(__file__).parents[2]

# Each would last a minute or more, and stays within the limit on steps.
ENDLESS = {
    "solve": 'spring.solve(time={"to": 1e9, "points": 2})',
    "sweep": 'spring.sweep(over={"x": range(99)}, time={"to": 1e9}, threads=2)',
    "simulate": 'spring.simulator([1e9], ["x"])([1])',
    "one slow member": 'spring.simulator([1e7], ["x"], threads=2, method="bdf")([[0], [1]])',
    "method": 'spring.solve(method=episolve.method("idle")(lambda p: time.sleep(1e5)), time={"to": 1})',
    "function": 'episolve.Model(lambda t, y, p: [y[1], -y[0]], initial={"x": 1, "v": 0})'
    '.solve(method="dopri5", time={"to": 1e7, "points": 2})',
}


@pytest.mark.parametrize("work", ENDLESS.values(), ids=ENDLESS)
def test_ctrl_c_interrupts_and_the_next_call_works(script, work):
    # The timer's thread can run only if the work has let go of the GIL.
    printed = script(f"""
        import os, signal, threading, time
        import episolve
        signal.signal(signal.SIGINT, signal.default_int_handler)
        spring = episolve.Model(initial=dict(x=1, v=0), equations=dict(x="v", v="-x"))
        threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            {work}
            time.sleep(1e5)
        except KeyboardInterrupt as interrupt:
            assert "episolve" in interrupt.__traceback__.tb_next.tb_frame.f_code.co_filename
            print(round(spring.solve(time=dict(to=1)).table["x"][-1], 6))
        """)
    assert printed == "0.540302\n"


def test_it_changes_no_signal_handler_and_imports_no_pandas(script):
    script("""
        import sys
        import numpy
        def handled():
            return [line for line in open("/proc/self/status") if line[:6] in ("SigCgt", "SigIgn")]
        import threading
        thread = threading.Thread()  # The C library takes a signal of its own with the first thread.
        thread.start()
        before = handled()
        import episolve
        episolve.Model("sir").sweep(over={"beta": [0.01, 0.02]})
        assert handled() == before
        assert "pandas" not in sys.modules
        """)


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_models_and_simulators_cross_to_other_processes(script, start):
    script(f"""
        import math, multiprocessing
        import episolve

        def decay(t, y, p):
            return -p * y

        def work(task):
            model, simulate, k = task
            return model.solve(parameters=dict(k=k), method="dop853"), simulate([[k]] * 99)[5, 0, 0]

        if __name__ == "__main__":
            keys = dict(initial=dict(y=1), parameters=dict(k=1), time=dict(to=1))
            written = episolve.Model(equations=dict(y="-k*y"), **keys)
            simulate = written.simulator([1], ["k"])
            simulate([[1]] * 999)
            tasks = [(written, simulate, 2), (episolve.Model(decay, **keys), simulate, 3)]
            with multiprocessing.get_context("{start}").Pool(2) as pool:
                for k, (results, last) in zip([2, 3], pool.map(work, tasks)):
                    assert math.isclose(results.table["y"][-1], math.exp(-k), rel_tol=1e-7)
                    assert math.isclose(last, math.exp(-k), rel_tol=1e-9)
        """)


def test_threads_share_a_model_and_a_simulator(logistic):
    simulate = logistic.simulator([10], ["r"])

    def work(r):
        ends = [simulate([r])[0, 0] for _ in range(50)]
        return [*ends, logistic.solve(parameters={"r": r}).table["y"][-1]]

    rates = np.linspace(0.1, 1, 24)
    with ThreadPoolExecutor(4) as pool:
        ends = np.array(list(pool.map(work, rates)))
    assert_allclose(ends.T, [1 / (1 + 9 * np.exp(-10 * rates))] * 51, rtol=1e-9)


SLOW_SOLVE = """
        import time
        import episolve

        @episolve.method()
        def slow(problem):
            for t, end in problem.steps(1 / 4000):
                time.sleep(0.0003)
                problem.emit(t, end, [problem.initial])

        still = episolve.Model(initial=dict(y=1), equations=dict(y=0), time=dict(to=1))
"""


def test_progress_shows_when_asked_and_is_cleared(script):
    assert script(SLOW_SOLVE + "        still.solve(method=slow)") == ""
    printed = script(SLOW_SOLVE + "        still.solve(method=slow, progress=True)")
    assert re.search(r"slow \[#* *\] +\d+%", printed)
    assert printed.endswith("\n\033[K")


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/python/*.py")), ids=lambda p: p.name)
def test_the_examples_run(script, example):
    assert script(example.read_text())


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/python-plugins.md"])
def test_the_manuals_examples_run(script, page):
    Path("examples").symlink_to(ROOT / "examples")
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    assert "Warning" not in script("".join(blocks))
