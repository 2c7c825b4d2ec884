"""Compiled code is saved, found again, and built afresh when the saved copy is no good."""

import ctypes
import os

import numba
import numpy as np
import pytest

import lifecast as lc
from lifecast.fitting.problem import Problem
from lifecast.inference.mcmc import code_cache
from lifecast.inference.mcmc.code_cache import machine_code
from lifecast.inference.mcmc.compiled_logp import compiled_logp
from lifecast.models.families.catalogue import FAMILIES
from lifecast.numerics.backend import NUMPY
from tests.examples import MIXED


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("LIFECAST_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def times_ten(name, factor):
    code = machine_code(name, lambda: numba.cfunc("f8(f8)")(lambda x: factor * x))
    return ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(code.address)(10)


def test_saved_code_is_used_in_place_of_building_it(folder):
    assert [times_ten("a", 2), times_ten("b", 3), times_ten("a", 4)] == [20, 30, 20]


def test_code_with_no_name_is_not_saved(folder):
    assert [times_ten(None, 2), times_ten(None, 3)] == [20, 30]
    assert not folder.exists()


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-40], lambda b: b[:900] + bytes(9) + b[909:]])
def test_a_damaged_copy_is_replaced(folder, damage):
    times_ten("a", 2)
    (path,) = folder.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert [times_ten("a", 3), times_ten("a", 4)] == [30, 30]


def test_a_flipped_bit_anywhere_is_caught(folder):
    times_ten("a", 2)
    (path,) = folder.iterdir()
    content = path.read_bytes()
    for place in range(0, len(content), 7):
        path.write_bytes(content[:place] + bytes([content[place] ^ 4]) + content[place + 1 :])
        with pytest.raises(ValueError, match="damaged"):
            code_cache._load(path)


def test_only_our_own_entries_that_have_long_gone_unused_are_pruned(folder):
    times_ten("used", 2)
    for name in (f"unused-{'0' * 24}.npz", "mine.npz"):
        (folder / name).touch()
    for path in folder.iterdir():
        os.utime(path, (0, 0))
    assert [times_ten("used", 3), times_ten("new", 4)] == [20, 40]
    assert sorted(path.name.split("-")[0] for path in folder.iterdir()) == ["mine.npz", "new", "used"]


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    for name, value in {"HOME": tmp_path, "USERPROFILE": tmp_path, "LIFECAST_CACHE": "~/code"}.items():
        monkeypatch.setenv(name, str(value))
    times_ten("a", 2)
    assert len(list((tmp_path / "code").iterdir())) == 1


def test_a_cache_that_cannot_be_written_does_no_harm(folder):
    folder.write_text("a file in the way")
    assert times_ten("a", 2) == 20


def assert_compiled_as_numpy(reference, spread):
    log_posterior, transform = reference.log_posterior, reference.transform()
    target, size = compiled_logp(log_posterior, transform, False), len(log_posterior.free)
    call = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_uint64, *[ctypes.c_void_p] * 4)(target.code.address)

    def expected(point):
        logs, log_jacobian = transform.locate(NUMPY, point)
        return log_posterior.log_density(*logs) + log_jacobian

    for point in np.random.default_rng(1).normal(0, spread, (5, size)):
        gradient, value = np.empty(size), np.empty(1)
        assert call(size, *(array.ctypes.data for array in (point, gradient, value, target.data))) == 0
        slopes = [(expected(point + step) - expected(point - step)) / 2e-6 for step in 1e-6 * np.eye(size)]
        assert value[0] == pytest.approx(expected(point), rel=1e-10)
        assert gradient == pytest.approx(slopes, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_c_function_is_the_numpy_density_with_its_gradient(family):
    assert_compiled_as_numpy(Problem.of(MIXED, None, family, None).reference, spread=2)


@pytest.mark.long
def test_a_users_family_is_never_saved_under_a_built_in_name(folder):
    family = lc.define_family("exponential", lambda t, scale: (t / scale) ** 2)
    assert lc.fit_and_predict([1, 2, 4], family=family, method="metropolis", seed=1).check.passed
    assert not list(folder.glob("exponential*"))
