"""Tests under several conditions become one set of rows."""

import pytest

import lifecast as lc

HOT = ([610, 940], lc.Progressive([2, 3]), {"temp_c": 80, "design": "old"})
HOTTER = ([95, 130], lc.TypeI(6, 200), {"design": "new", "temp_c": 120})


def test_each_row_keeps_its_tests_conditions_and_the_withdrawn_are_retired():
    data = lc.join_tests([HOT, HOTTER])
    rows = zip(data.lower, data.count, data.retired, *data.covariates.values(), strict=True)
    assert list(rows) == [
        (610, 1, False, 80, "old"),
        (940, 1, False, 80, "old"),
        (610, 2, True, 80, "old"),
        (940, 3, False, 80, "old"),
        (95, 1, False, 120, "new"),
        (130, 1, False, 120, "new"),
        (200, 4, False, 120, "new"),
    ]


@pytest.mark.parametrize(
    ("tests", "message"),
    [
        ([], "is empty"),
        (HOT, r"tests\[0\] is"),
        ([HOT, ([1], None, {"volts": 3})], "same ones"),
        ([HOT, ([1], lc.TypeII(5, 2), HOT[2])], r"In tests\[1\].*sees 2 failures"),
    ],
)
def test_tests_that_do_not_join_are_refused(tests, message):
    with pytest.raises(lc.InputError, match=message):
        lc.join_tests(tests)
