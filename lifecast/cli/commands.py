"""What each command does. Each returns its exit code."""

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import lifecast as lc
from lifecast.cli import models, output, values
from lifecast.cli.flags import FAILED_CHECK, WARNED
from lifecast.cli.tables import comparison_tables, forecast_tables
from lifecast.cli.wording import for_command
from lifecast.data.life_data import oldest_age
from lifecast.fitting.averaging import DEFAULT_FAMILY
from lifecast.fitting.conclusion import without_mode
from lifecast.fitting.fit import fit
from lifecast.fitting.request import Request
from lifecast.prediction.targets.base import Target
from lifecast.reporting.words import answer_in_words, forecast_in_words
from lifecast.support import validation
from lifecast.support.files import writable
from lifecast.support.progress import is_interactive
from lifecast.support.summary import figure, labelled


def predict(options: Namespace) -> int:
    result = _fitted(options, values.targets(options))
    _tell(labelled((), result.notes))
    _write_files(result, options)
    if options.format == "json":
        output.print_json(_document(result))
    elif options.format == "csv":
        output.print_csv(result.predictions)
    else:
        print(
            result.summary()._replace(remarks=_verdicts(result)).text(), answer_in_words(result), sep="\n\n"
        )
    return _exit_code(result, options)


def forecast(options: Namespace) -> int:
    keywords = values.target_options(options)
    periods = validation.whole(options.periods, "periods")
    whole_time = periods * validation.positive(options.length, "length")
    result = _fitted(options, [lc.FailureCount(whole_time, **keywords)])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lc.LifecastWarning)  # they are told in the command's words
        table = result.forecast(periods, options.length, cost=options.cost, **keywords)
    doubts = [warning for warning in table.attrs["warnings"] if warning not in result.warnings]
    # The table says by period what a note on the whole count would.
    general = [note for note in result.notes if repr(result.targets[0]) not in note]
    notes, answer = list(dict.fromkeys([*general, *table.attrs["notes"]])), forecast_in_words(result, table)
    _tell(labelled(doubts, notes))
    _write_files(result, options, table)
    if options.format == "json":
        said = {"answer": answer, "warnings": [*result.warnings, *doubts], "notes": notes}
        output.print_json({"forecast": output.records(table), **_document(result), **said})
    elif options.format == "csv":
        output.print_csv(table)
    else:
        facts = result.summary()._replace(remarks=_verdicts(result))
        print(*forecast_tables(facts, table, result.level), answer, sep="\n\n")
    return _exit_code(result, options, doubts)


def _fitted(options: Namespace, targets: list[Target] | None) -> lc.Result:
    _require_distinct(options.file, options.report, options.save)
    family: Any = DEFAULT_FAMILY
    if options.family is not None or options.competing_risks:
        family = models.families(options.family or "auto", options)
    elif models.is_built(options):
        raise lc.InputError(
            "A model is built on a family, and none was named.", "Pass one such as --family weibull."
        )
    prior = values.prior(options.prior)
    observation, scheme = values.observation_and_scheme(options)
    run = {name: getattr(options, name) for name in ("draws", "tune", "chains")}
    request = Request.of(
        observation, targets, options.level, options.method, options.seed, bound=options.bound, **run
    )
    result = fit(observation, scheme, family, prior, request, is_interactive())
    for mode in options.without.split(",") if options.without else ():
        result = without_mode(result, mode.strip())
    _tell(labelled([each for each in result.warnings if scheme or each not in result.data.warnings], ()))
    return result


def _write_files(result: lc.Result, options: Namespace, forecast: pd.DataFrame | None = None) -> None:
    if options.save:
        result.save(options.save)
    if options.report:
        _write_report(result, options.report, options.file, forecast)


def _verdicts(result: lc.Result) -> list[str]:
    """The warnings themselves go to standard error, which may not be kept with this."""
    computation = (
        result.check.message
        if result.check.passed or result.method == "exact"
        else "The check failed: do not use these limits."
    )
    fit_check = result.fit_check
    model = (
        fit_check.message if fit_check.passed else "The model does not suit the data: read the warning first."
    )
    return [for_command(each, "predict") for each in (model, computation)]


def _exit_code(result: lc.Result, options: Namespace, doubts: Sequence[str] = ()) -> int:
    if not result.check.passed:
        return FAILED_CHECK
    return WARNED if options.strict and (result.warnings or doubts or not result.fit_check.passed) else 0


def _document(result: lc.Result) -> dict[str, Any]:
    check = result.check
    return {
        "predictions": output.records(result.predictions),
        "answer": answer_in_words(result),
        "parameters": output.records(result.parameters),
        "weights": result.weights.to_dict(),
        "check": {"passed": check.passed, "reference": check.reference, "message": check.message},
        "fit_check": {"passed": result.fit_check.passed, "message": result.fit_check.message},
        "warnings": result.warnings,
        "notes": result.notes,
        "data": _facts(result.data),
        **{name: getattr(result, name) for name in ("family", "level", "method", "seed")},
    }


def compare(options: Namespace) -> int:
    priors, targets = values.priors_by_family(options.prior), values.targets(options)
    named = options.families or ("auto" if models.is_built(options) else None)
    observation, scheme = values.observation_and_scheme(options)
    table = lc.compare(
        observation.data if observation.record is None else observation.record,
        scheme,
        families=named and models.families(named, options),
        predict=targets,  # type: ignore[arg-type]  # several are refused there
        priors=priors,
        **{name: getattr(options, name) for name in ("level", "method", "seed")},
    )
    if options.format == "json":
        said = {name: table.attrs[name] for name in ("target", "ranking")}
        output.print_json({**said, "families": output.records(table)})
    elif options.format == "csv":
        output.print_csv(table)
    else:
        print(*comparison_tables(table, options.level), sep="\n\n")
    return FAILED_CHECK if table.attrs["failed_checks"] else 0


def describe(options: Namespace) -> int:
    data = values.observation_and_scheme(options, echo=options.format == "csv")[0].data
    if options.format != "csv":
        _tell(labelled(data.warnings, ()))
    if options.format == "json":
        output.print_json(_facts(data))
    elif options.format == "csv":
        output.print_csv(pd.DataFrame(data.flat).set_index("lower"))
    else:
        failed = data.upper[np.isfinite(data.upper) & (data.count > 0)]
        span = (
            f" Failures came by ages {figure(failed.min())} to {figure(failed.max())}." if len(failed) else ""
        )
        print(f"{data}\n{len(data):,} rows. The oldest age is {figure(oldest_age(data))}.{span}")
    return 0


def _facts(data: lc.LifeData) -> dict[str, Any]:
    counts = {"units": data.units, "failures": data.failures, "running": data.units - data.failures}
    if retired := int(data.count[data.retired].sum()):
        counts |= {"running": counts["running"] - retired, "retired": retired}
    return {**counts, "rows": len(data), "oldest_age": oldest_age(data), "reading": str(data)}


def report(options: Namespace) -> int:
    result = lc.load(options.file)
    path = options.output or str(Path(options.file).with_suffix(".html"))
    _require_distinct(options.file, path)
    _tell(labelled(list(dict.fromkeys([*result.warnings, *result.fit_check.warnings])), result.notes))
    _write_report(result, path, options.file)
    return _exit_code(result, options)


def study(options: Namespace) -> int:
    from lifecast.studies.study_file import study_arguments

    arguments = study_arguments(Path(options.file))
    with ExitStack() as stack:
        workers = stack.enter_context(_client(options.scheduler)) if options.scheduler else options.workers
        found = lc.study(
            **arguments, workers=workers, checkpoint=options.checkpoint or f"{options.file}.checkpoint"
        )
    _tell(found.summary().remarks)
    table = getattr(found, options.table)
    if options.format == "json":
        tables = {
            name: output.records(getattr(found, name))
            for name in ("predictions", "estimates", "tests", "unanswered")
        }
        output.print_json({**tables, "replications": found.replications, "seed": found.seed})
    elif options.format == "csv":
        output.print_csv(table)
    elif options.table == "predictions":
        print(found.summary()._replace(remarks=[]).text())
    else:
        print(table.to_string(float_format=figure))
    return 0


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise lc.InputError("--scheduler needs Dask.", "Install lifecast[cluster].") from None
    try:
        return Client(address)
    except (OSError, ValueError) as error:
        raise lc.InputError(f"No scheduler answers at {address!r} ({error}).", "Check the address.") from None


def _require_distinct(source: str, *written: str | None) -> None:
    taken = [Path(os.path.realpath(source))]
    for path in filter(None, written):
        if (target := writable(path)) in taken:
            raise lc.InputError(
                f"{path!r} is named twice, so one file would replace the other.", "Pass another name."
            )
        taken.append(target)


def _write_report(result: lc.Result, path: str, source: str, forecast: pd.DataFrame | None = None) -> None:
    os.environ["MPLBACKEND"] = "agg"  # never open a window
    from lifecast.reporting import write_report

    name = result.data.file or (None if source == "-" else Path(source).name)
    write_report(result, path, source=name, forecast=forecast)
    print(f"Wrote {path}", file=sys.stderr)


def _tell(messages: Iterable[str]) -> None:
    for message in messages:
        print(for_command(message, "predict"), file=sys.stderr)
