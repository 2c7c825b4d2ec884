"""One future of the running units and of any shipments, followed only as closely as the questions need.

No unit is drawn by itself. A future is the number failed in each group by a few ages, and between two of
those the failures are independent, so that the number by any other age is binomial. Its cost does not grow
with the number of units.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lifecast.data.observation import Observation
from lifecast.models.families.base import Family
from lifecast.numerics.backend import Array, Tensor, Theta
from lifecast.prediction.conditional.fleet import Fleet
from lifecast.prediction.events.base import Source
from lifecast.prediction.events.record import Record, Tally
from lifecast.prediction.events.replacements import Detail, followed_per_future

_BINS = 96  # of equal count, and as many of equal ratio, into which very many ages are merged
_HALVINGS = 42
_MOST_FOLLOWED = 30_000_000  # replacements, over all futures
_FOLLOWED_AT_ONCE = 1_000_000


class Until(NamedTuple):
    """The wait for a failure among the running units, added to an `origin`."""

    rank: int
    origin: float = 0.0


@dataclass(frozen=True)
class InService(Source):
    """Its questions are `Until` and `Tally`."""

    def draw(
        self,
        questions: Sequence[Until | Tally],
        observation: Observation,
        family: Family,
        theta: Theta,
        rng: np.random.Generator,
    ) -> list[Array | None]:
        running = _merged(Fleet.running(observation, family))
        untils = [each for each in dict.fromkeys(questions) if isinstance(each, Until)]
        fleet, members = _with_cohorts(running, [each for each in questions if isinstance(each, Tally)])
        followed = followed_per_future(fleet, members, theta)
        if followed * len(theta[0]) > _MOST_FOLLOWED:
            members = {tally: groups for tally, groups in members.items() if not tally.window.replace}
            followed = 0
        width = 1 + int(followed * 131_072 / _FOLLOWED_AT_ONCE / max(len(fleet.ages), 1))
        answers: dict[Until | Tally, list[Array]] = defaultdict(list)
        for _, points in fleet.blocks(theta, width):
            waits, records = _waits(fleet, len(running.ages), {each.rank for each in untils}, points, rng)
            for until in untils:
                answers[until].append(until.origin + waits[until.rank])
            for tally, counts in _counts(fleet, members, records, points, rng).items():
                answers[tally].append(counts)
        return [np.concatenate(answers[each]) if each in answers else None for each in questions]


def _merged(fleet: Fleet) -> Fleet:
    """Whole units at the mean age of each narrow bin. The error is of the order of a bin's width squared."""
    ages, sizes = fleet.ages, fleet.sizes
    if len(ages) <= 2 * _BINS:
        return fleet
    ordered = np.unique(ages[ages > 0])
    edges = np.quantile(ordered, np.linspace(0, 1, _BINS)) if len(ordered) else np.ones(1)
    bins = np.searchsorted(np.union1d(edges, np.geomspace(edges[0], edges[-1], _BINS)), ages, "right")
    starts = np.flatnonzero(np.diff(np.vstack([fleet.terms, bins]), prepend=np.inf).any(axis=0))
    totals = np.add.reduceat(sizes, starts)
    return Fleet(fleet.family, np.add.reduceat(ages * sizes, starts) / totals, totals, fleet.terms[:, starts])


def _with_cohorts(running: Fleet, tallies: Sequence[Tally]) -> tuple[Fleet, dict[Tally, Tensor]]:
    """Every shipment that is asked about, once, and which groups each question counts."""
    wanted = {
        tally: {(shipment, tuple(sorted(tally.at))) for shipment in tally.shipments} for tally in tallies
    }
    cohorts = sorted(set().union(*wanted.values()), key=repr)
    fleet = running
    for shipment, at in cohorts:
        fleet = fleet.with_shipments([shipment], dict(at))
    everyone = [True] * len(running.ages)
    return fleet, {
        tally: np.array(everyone + [each in own for each in cohorts]) for tally, own in wanted.items()
    }


def _waits(
    fleet: Fleet, running: int, ranks: set[int], theta: Theta, rng: np.random.Generator
) -> tuple[dict[int, Array], list[Record]]:
    """The wait for each rank among the first `running` groups, and the record just before and at each."""
    latest, waits, records = Record.at_first(fleet, theta), {}, []
    elapsed = np.zeros(len(theta[0]))
    for rank in sorted(ranks):
        further, before, latest = _close_in(fleet, running, latest, rank, theta, rng)
        elapsed = waits[rank] = elapsed + further
        records += [before, latest]
    return waits, records


def _close_in(
    fleet: Fleet, running: int, latest: Record, rank: int, theta: Theta, rng: np.random.Generator
) -> tuple[Array, Record, Record]:
    """Halve the interval that holds a failure, sharing out the failures within it at each step."""
    low, high = np.array(latest), np.array(Record.at_last(fleet, theta))
    high[:, :, running:] = low[:, :, running:]

    typical = fleet.take(slice(running)).typical_waits([values[:8] for values in theta], rank).min()

    def has_come(waits: Array) -> Tensor:
        point, group = open_ = np.nonzero(high[2] > low[2])
        ages = latest.ages[open_] + waits[point].clip(max=1e300)
        hazards = fleet.family.given(fleet.terms[:, group]).hazard_at(
            ages, [values[point] for values in theta]
        )
        below = Record(*low[:, point, group])
        middle = below.towards(Record(*high[:, point, group]), ages, hazards, rng)
        come = low[2].sum(axis=1) + np.bincount(point, middle.failed - below.failed, len(waits)) >= rank
        for end, chosen in ((high, come[point]), (low, ~come[point])):
            end[:, point[chosen], group[chosen]] = np.array(middle)[:, chosen]
        return come

    further = _wait_where(has_come, typical if 0 < typical < np.inf else 1, len(theta[0]))
    further[latest.failed.sum(axis=1) >= rank] = 0
    # Groups left the search as their intervals emptied, so they have no failure from there to the wait.
    ages = latest.ages + np.minimum(further, 1e300)[:, None] * (np.arange(len(fleet.ages)) < running)
    hazards = fleet.by_group.hazard_at(ages, [values[:, None] for values in theta])
    failed = np.where(np.isfinite(further)[:, None], high[2], low[2])
    return further, Record(ages * (1 - 1e-12), hazards, low[2]), Record(ages, hazards, failed)


def _wait_where(has_come: Callable[[Array], Tensor], typical: float, points: int) -> Array:
    """The first halvings stay near a typical wait, so that most groups soon have no failure left to place."""
    angles = np.zeros(points)
    for step in np.pi / 4 / 2.0 ** np.arange(_HALVINGS):
        angles += np.where(has_come(typical * np.exp(np.tan(angles))), -step, step)
    return typical * np.exp(np.tan(angles))


def _counts(
    fleet: Fleet, members: dict[Tally, Tensor], known: list[Record], theta: Theta, rng: np.random.Generator
) -> dict[Tally, Array]:
    """The record at each age at which a window opens or closes, in order, in agreement with those `known`."""
    if not members:
        return {}
    spans = {tally: np.array(fleet.span(tally.window)[1:]) for tally in members}
    edges = np.sort(np.unique(np.concatenate(list(spans.values())), axis=0), axis=0)
    records, columns = [Record.at_first(fleet, theta)], [values[:, None] for values in theta]
    for ages in edges:
        below, above = records[-1], Record.at_last(fleet, theta)
        for record in known:
            below = record.where((record.ages <= ages) & (record.ages >= below.ages), below)
        for record in reversed(known):
            above = record.where(record.ages > ages, above)
        records.append(below.towards(above, ages, fleet.by_group.hazard_at(ages, columns), rng))
    failed, groups, counts = (
        np.array([record.failed for record in records[1:]]),
        np.arange(len(fleet.ages)),
        {},
    )
    for tally, span in spans.items():
        start, end = (failed[(edges < ages).sum(axis=0), :, groups] for ages in span)
        counts[tally] = members[tally] @ (end - start)
    if detailed := {
        tally: own for tally, own in members.items() if tally.window.replace or tally.window.mode
    }:
        detail = Detail(fleet, detailed, [*records, *known], theta, rng)
        for tally in detailed:
            counts[tally] = detail.first_failures(tally) if tally.window.mode else counts[tally]
            counts[tally] = counts[tally] + detail.later_failures(tally)
    return counts
