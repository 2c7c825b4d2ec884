"""How often the fit check warns: of true models, at most 1 time in 50, and of plainly wrong ones, mostly."""

import pytest
from scipy import stats

import lifecast as lc
from tests.evidence import fit_check_designs as designs
from tests.evidence.fit_check_designs import LIVES, plain, two_humps

FAMILIES = ("weibull", "lognormal", "loglogistic", "pareto", "exponential", "lomax")


def in_turn(*each):
    return lambda rng: each[rng.integers(len(each))](rng)


def over_families(watch, *sizes):
    return in_turn(*(plain(family, watch, size) for family in FAMILIES for size in sizes))


TRUE = {
    "complete, 3 to 10": over_families(designs.complete, 3, 5, 10),
    "complete, 20 to 200": over_families(designs.complete, 20, 50, 200),
    "complete, 5,000": over_families(designs.complete, 5000),
    "Type I": over_families(designs.stopped, 30, 300),
    "Type II": over_families(designs.stopped_at_a_rank, 12, 100),
    "a gap": over_families(designs.with_a_gap, 15, 100),
    "a fleet": over_families(designs.fleet, 50, 500),
    "late entry": over_families(designs.entered_late, 50, 500),
    "inspections": over_families(designs.inspected, 40, 400),
    "current status": over_families(designs.looked_at_once, 60, 600),
    "rounded": over_families(designs.rounded, 30, 300),
    "a prior or a known shape": in_turn(designs.with_prior(30), designs.with_known_shape(30)),
    "two pooled columns": in_turn(designs.with_columns(20), designs.with_columns(200)),
    "regression": in_turn(
        designs.accelerated("lognormal", 16, designs.complete),
        designs.accelerated("weibull", 80),
        designs.accelerated("lognormal", 120, designs.inspected),
    ),
    "two modes": in_turn(designs.two_modes(100), designs.two_modes(200, designs.inspected)),
    "a fraction or a threshold": in_turn(
        designs.defective(300, lc.Defective("weibull")), designs.delayed(60)
    ),
}

# Each with the least share of runs that must be warned of.
WRONG = {
    "20 Weibull lives as Pareto": (plain("pareto", designs.complete, 20, LIVES["weibull"]), 0.9),
    "50 Weibull lives as lognormal": (plain("lognormal", designs.complete, 50, LIVES["weibull"]), 0.3),
    "200 Weibull lives as lognormal": (plain("lognormal", designs.complete, 200, LIVES["weibull"]), 0.9),
    "a lognormal fleet of 500 as Weibull": (plain("weibull", designs.fleet, 500, LIVES["lognormal"]), 0.3),
    "two humps of 8": (in_turn(*(plain(x, designs.complete, 16, two_humps) for x in FAMILIES)), 0.9),
    "10% of 1,000 defective": (designs.defective(1000, "weibull"), 0.85),
    "a prior out by 10 times, 30 units": (designs.with_prior(30, wrong_by=0.1), 0.9),
    "shape known as 1 and truly 2, 60 units": (designs.with_known_shape(60, 1.0), 0.5),
    "a vendor with half the life, 60 units": (designs.with_columns(60, ratio=0.5), 0.5),
    "a third of the life at the top stress, 80 units": (designs.accelerated("weibull", 80, stray=1 / 3), 0.4),
}


def warned(design, runs):
    return sum(not verdict.passed for verdict in designs.verdicts(design, runs))


def test_a_true_model_is_seldom_warned_of():
    runs = 400
    assert warned(in_turn(*TRUE.values()), runs) <= runs / 50


@pytest.mark.long
def test_false_alarms_in_each_kind_of_study(record_figure):
    runs = 600
    counts = {name: warned(design, runs) for name, design in TRUE.items()}
    for name, count in counts.items():
        record_figure(f"{name}: {count} of {runs}")
    # No kind may be shown to pass 1 in 50, and all together must be shown to keep below it.
    assert max(counts.values()) <= stats.binom(runs, 1 / 50).ppf(0.95)
    assert sum(counts.values()) < stats.binom(runs * len(TRUE), 1 / 50).ppf(0.001)


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_model_is_warned_of(name, full, record_figure):
    (design, least), runs = WRONG[name], 100 if full else 10
    count = warned(design, runs)
    record_figure(f"{count} of {runs}")
    assert count >= max(stats.binom(runs, least).ppf(0.05), 1)
