"""What a fresh process loads and prints."""

import subprocess
import sys

import pytest

import lifecast as lc
from lifecast.support import progress
from tests.examples import DOUBLY, DOUBLY_SCHEME

FIT = "import sys, lifecast as lc; lc.fit_and_predict(*lc.datasets.doubly_censored()[:2], method={!r})"


def run(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)


def test_an_exact_fit_loads_no_sampler_or_plotting():
    loaded = run(FIT.format("exact") + "; print(*sys.modules)").stdout.split()
    assert not {"pymc", "pytensor", "arviz", "matplotlib", "numba", "xarray"} & set(loaded)


def test_sampling_is_silent_when_nobody_is_watching():
    finished = run(FIT.format("nuts") + ".idata")
    assert (finished.stdout, finished.stderr) == ("", "")


@pytest.mark.parametrize("method", ["nuts", "metropolis"])
def test_progress_goes_to_standard_error(method, capsys):
    lc.fit_and_predict(DOUBLY, DOUBLY_SCHEME, predict=lc.SameSample(15), method=method, seed=1, progress=True)
    shown = capsys.readouterr()
    assert "Sampling 4 chains" in shown.err
    assert not shown.out


def test_a_terminal_counts_as_watching(monkeypatch):
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    assert not progress.is_interactive()
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert progress.is_interactive()


def test_every_public_name_resolves():
    assert all(getattr(lc, name) is not None for name in lc.__all__)
