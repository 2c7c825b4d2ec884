"""Everything that a program can rely on, as plain data. `python -m tests.interface.surface` prints it."""

import inspect
import json

import lifecast as lc
from lifecast.cli.flags import parser

TIMES, SCHEME, _ = lc.datasets.doubly_censored()
TARGETS = [
    lc.SameSample(15),
    lc.FutureSample(5, 2),
    lc.FutureSample(5, 2, [1, 2]),
    lc.NextFailure(2),
    lc.FailureCount(3),
    lc.FailureCount(0.5),
]


def exact():
    return lc.fit_and_predict(TIMES, SCHEME, family="weibull", predict=TARGETS, method="exact")


def arguments(function):
    return [
        [name, each.kind.name, "required" if each.default is each.empty else repr(each.default)]
        for name, each in inspect.signature(function).parameters.items()
        if not name.startswith("_")
    ]


def public_things():
    result = exact()
    things = {name: getattr(lc, name) for name in lc.__all__}
    for module in (lc.plots, lc.datasets):
        things |= {f"{module.__name__[9:]}.{name}": getattr(module, name) for name in module.__all__}
    parts = [result.check, result.predictive(TARGETS[0]), result.predictive(TARGETS[-1])]
    things |= {type(part).__name__: type(part) for part in parts}
    return {name: thing for name, thing in things.items() if callable(thing)}


def members(kind):
    fields = [name for name in getattr(kind, "__annotations__", {}) if not name.startswith("_")]
    inherited = dir(Exception) + dir(tuple)
    named = [name for name in dir(kind) if not name.startswith("_") and name not in inherited]
    return dict.fromkeys(fields) | {
        name: arguments(member) if callable(member := getattr(kind, name)) else None for name in named
    }


def names():
    made_by_us = {"Result", "MLE", "Forecast", "Study", "Check", "PredictiveTime", "PredictiveCount"}
    return {
        name: {
            "module": thing.__module__,
            "arguments": None
            if name in made_by_us or name.endswith(("Error", "Warning"))
            else arguments(thing),
            "members": members(thing) if inspect.isclass(thing) else {},
        }
        for name, thing in public_things().items()
    }


def flags():
    (commands,) = parser()._subparsers._group_actions
    return {
        command: {
            flag: {"values": action.nargs, "default": action.default, "choices": action.choices or []}
            for action in options._actions
            for flag in action.option_strings
        }
        for command, options in commands.choices.items()
    }


def tables():
    result, times = exact(), lc.datasets.repair_times().times
    hybrid = lc.fit_and_predict(*lc.datasets.progressive_hybrid(6.5)[:2], method="exact")
    sampled = lc.fit_and_predict(TIMES, SCHEME, predict=TARGETS[0], seed=1)
    study = lc.study(
        lc.TypeI(3, 1.2), family="pareto", parameters={"shape": 2, "scale": 1}, replications=20, seed=1
    )
    found = {
        "predictions": result.predictions,
        "default predictions": hybrid.predictions,
        "parameters": result.parameters,
        "check": result.check.table,
        "sampled parameters": sampled.parameters,
        "sampled check": sampled.check.table,
        "fit_mle": lc.fit_mle(times, family="lomax").parameters,
        "goodness_of_fit": lc.goodness_of_fit(times, family="lomax", replications=9, seed=1),
        "compare": lc.compare(times, families=["weibull", "lognormal"], seed=1),
        **{
            f"study {name}": getattr(study, name)
            for name in ("predictions", "estimates", "tests", "unanswered")
        },
    }
    return {
        name: {"index": list(table.index.names), "rows": list(map(str, table.index)), "columns": list(table)}
        for name, table in found.items()
    }


if __name__ == "__main__":
    print(json.dumps({"names": names(), "flags": flags(), "tables": tables()}))
