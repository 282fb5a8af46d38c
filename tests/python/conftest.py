import subprocess
import sys
import textwrap
import warnings

import pytest

import episolve


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch, tmp_path_factory):
    """A working folder and a home of its own, and no warning that a test does not expect."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "cache"))
    monkeypatch.delenv("EPISOLVE_PLUGIN_PATH", raising=False)
    warnings.simplefilter("error", episolve.RunWarning)


@pytest.fixture
def logistic():
    """y = 1/(1 + (1/y0 - 1) exp(-r t))"""
    return episolve.Model(
        parameters={"r": 0.5}, initial={"y": 0.1}, equations={"y": "r*y*(1 - y)"}, time={"to": 10}
    )


@pytest.fixture
def script(tmp_path):
    """Runs Python source in a process of its own, and returns what it prints."""

    def run(source):
        (tmp_path / "script.py").write_text(textwrap.dedent(source))
        done = subprocess.run(
            [sys.executable, "-B", "script.py"],
            capture_output=True,
            text=True,
            timeout=200,
            check=False,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    return run
