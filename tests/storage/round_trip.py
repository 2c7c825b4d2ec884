"""What must be the same after a result is saved and loaded."""

import numpy as np
import pandas as pd

import lifecast as lc

NEW = lc.FutureSample(3, 2)


def assert_survives(result, path, asked=NEW, **options):
    result.save(path)
    loaded = lc.load(path, **options)
    assert repr(loaded) == repr(result)
    for table in (lambda r: r.predictions, lambda r: r.parameters, lambda r: r.check.table):
        pd.testing.assert_frame_equal(table(loaded), table(result), check_exact=True)
    for name in ("scheme", "prior", "targets", "level", "method", "seed", "notes", "warnings", "fit_check"):
        assert getattr(loaded, name) == getattr(result, name)
    assert loaded.weights.equals(result.weights)
    np.testing.assert_equal(loaded.data.flat, result.data.flat)
    assert (loaded.data.calendar, loaded.data.file) == (result.data.calendar, result.data.file)
    assert loaded.predictive(asked).cdf(2.5) == result.predictive(asked).cdf(2.5)
    return loaded
