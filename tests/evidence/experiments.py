"""Life tests run a unit at a time, by the rules as the docs word them. No lifecast formula is used."""

from dataclasses import dataclass, field

import numpy as np

import lifecast as lc


@dataclass
class Experiment:
    lifetimes: list
    seen: list = field(default_factory=list)
    withdrawn: dict = field(default_factory=dict)


def run(scheme, law, rng):
    lifetimes = sorted(law.ppf(rng.random(scheme.units)))
    if isinstance(scheme, lc.Progressive | lc.ProgressiveHybrid | lc.FirstFailure):
        return _with_removals(scheme, lifetimes, rng)
    return Experiment(lifetimes, [lifetimes[rank - 1] for rank in _ranks_seen(scheme)])


def outcome(target, experiment, law, rng):
    """What really happens."""
    match target:
        case lc.SameSample(rank):
            return experiment.lifetimes[rank - 1]
        case lc.Withdrawn(stage, rank):
            return sorted(experiment.withdrawn[stage])[rank - 1]
        case lc.FutureSample(size, rank, removals):
            return run(lc.Progressive(removals) if removals else lc.Complete(size), law, rng).seen[rank - 1]


def _ranks_seen(scheme):
    match scheme:
        case lc.Complete(n):
            return range(1, n + 1)
        case lc.TypeII(_, failures):
            return range(1, failures + 1)
        case lc.DoublyCensored(_, first, last):
            return range(first, last + 1)
        case lc.MidCensored(n, before, unseen):
            return [*range(1, before + 1), *range(before + unseen + 1, n + 1)]
        case lc.MultiplyTypeII(_, ranks):
            return ranks


def _with_removals(scheme, lifetimes, rng):
    groups = rng.permutation(lifetimes).reshape(-1, getattr(scheme, "group_size", 1)).tolist()
    experiment = Experiment(lifetimes)
    for stage, removal in enumerate(scheme.removals, start=1):
        failed = min(groups, key=min)
        if min(failed) > getattr(scheme, "stop_time", np.inf):
            break
        groups.remove(failed)
        first, *leaving = sorted(failed)
        for _ in range(removal):
            leaving += groups.pop(rng.integers(len(groups)))
        experiment.seen.append(first)
        experiment.withdrawn[stage] = leaving
    return experiment
