"""A saved result opens whole: in lifecast, in ArviZ, on either stack and in every later release."""

import shutil
import warnings
from pathlib import Path

import h5py
import numpy as np
import pytest

import lifecast as lc
from lifecast.inference.compat import arviz
from lifecast.storage import saving
from tests.examples import DOUBLY, DOUBLY_SCHEME, MIXED, SCHEMES, exact
from tests.storage.round_trip import assert_survives

FIXTURES = sorted(Path(__file__).parent.glob("format1_*.nc"))
NEW = lc.FutureSample(3, 2)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "result.nc"


@pytest.mark.parametrize("scheme", SCHEMES, ids=repr)
def test_every_scheme_survives(scheme, path):
    record = lc.simulate(scheme, family="pareto", parameters={"shape": 2, "scale": 1}, seed=1)
    result = exact(record, scheme, prior={"shape": lc.Gamma(2, 1), "scale": 1}, predict=NEW)
    loaded = assert_survives(result, path)
    for part in ("unseen", "withdrawn"):
        assert getattr(loaded.observation, part) == getattr(result.observation, part)


@pytest.mark.parametrize("method", ["exact", "nuts", "metropolis"])
def test_every_method_survives_and_arviz_opens_it(method, path):
    data = lc.LifeData(MIXED.lower, MIXED.upper, MIXED.count, MIXED.entry, source="Größe", label="Stunden")
    result = lc.fit_and_predict(
        data,
        family="lomax",
        prior=lc.GammaGamma(2, 2, 1),
        predict=lc.FailureCount(1),
        method=method,
        seed=2**70,
    )
    loaded = assert_survives(result, path)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # ArviZ 0 remarks on a group that it does not know
        opened = arviz().from_netcdf(path)
    assert loaded.data.label == "Stunden"
    for idata in (loaded.idata, opened):
        assert np.array_equal(idata.posterior["shape"], result.idata.posterior["shape"])


def test_infinite_limits_and_warnings_survive(path):
    with pytest.warns(lc.LifecastWarning):
        result = exact([1, 3], level=0.9999, prior=lc.PowerGamma(-1, 0, 0, np.inf))
    assert assert_survives(result, path).predictions["et_upper"].item() == np.inf


def test_a_large_fleet_leaves_out_only_what_can_be_rebuilt(path, monkeypatch):
    monkeypatch.setattr(saving, "MOST_POINTWISE_VALUES", 10)
    loaded = assert_survives(exact(DOUBLY), path)
    with h5py.File(path) as file:
        assert "log_likelihood" not in file
    assert loaded.idata.log_likelihood["lifetime"].shape == (4, 1000, 9)


def test_a_users_family_must_be_given_again_and_be_the_same(path):
    family = lc.define_family("rayleigh", lambda t, scale: (t / scale) ** 2)
    assert_survives(exact(DOUBLY, family=family), path, family=family)
    with pytest.raises(lc.InputError, match="holds no code"):
        lc.load(path)
    with pytest.raises(lc.InputError, match="another cumulative hazard"):
        lc.load(path, family=lc.define_family("rayleigh", lambda t, scale: (t / scale) ** 3))


@pytest.mark.parametrize("stack", ["arviz0", "arviz1"])
def test_a_file_of_format_1_still_opens(stack):
    # Both hold the doubly censored example, by NUTS. Never write them again: they stand for users' files.
    loaded = lc.load(Path(__file__).with_name(f"format1_{stack}.nc"))
    assert (loaded.scheme, loaded.method, loaded.check.passed) == (DOUBLY_SCHEME, "nuts", True)
    assert loaded.data.lower[:9].tolist() == DOUBLY.tolist()
    assert loaded.predictions["median"].item() == pytest.approx(23.08, rel=0.03)  # the closed form
    assert loaded.predictive(lc.SameSample(15)).ppf(0.5) == pytest.approx(loaded.predictions["median"].item())
    assert loaded.idata.posterior["shape"].shape == (4, 300)


def rewrite(path, change):
    with h5py.File(path, "r+") as file:
        change(file)
    path.write_bytes(path.read_bytes().partition(b"\nlifecast-sha256:")[0])


DAMAGE = {
    "missing": (Path.unlink, "Cannot open"),
    "empty": (lambda path: path.write_bytes(b""), "it is empty"),
    "cut off": (lambda path: path.write_bytes(path.read_bytes()[:30_000]), "cut off"),
    "a byte changed": (
        lambda path: path.write_bytes(path.read_bytes().replace(b"pareto", b"lomax ")),
        "have changed",
    ),
    "text": (lambda path: path.write_text("time\n1\n"), "not a saved result"),
    "foreign": (lambda path: h5py.File(path, "w").close(), "lifecast did not save it"),
    "newer": (
        lambda path: rewrite(path, lambda file: file.attrs.modify("lifecast_format", 3)),
        "format 3.*Upgrade",
    ),
    "edited": (
        lambda path: rewrite(path, lambda file: file["lifecast/lower"].__setitem__(0, 1)),
        "have changed",
    ),
}


@pytest.mark.parametrize(("damage", "message"), DAMAGE.values(), ids=DAMAGE)
def test_an_unsound_file_is_refused(damage, message, path):
    shutil.copy(FIXTURES[0], path)
    damage(path)
    with pytest.raises(lc.InputError, match=message):
        lc.load(path)
