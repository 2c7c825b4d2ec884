"""What each command does. Each returns whether its checks passed."""

import os
import sys
import textwrap
from argparse import Namespace
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import lifecast as lc
from lifecast.cli import output, values
from lifecast.cli.wording import for_command
from lifecast.data.life_data import oldest_age
from lifecast.data.schemes.observe import observe
from lifecast.fitting.fit import fit
from lifecast.reporting.words import answer_in_words
from lifecast.support.files import writable
from lifecast.support.progress import is_interactive, stage
from lifecast.support.summary import figure, labelled, readable


def predict(options: Namespace) -> bool:
    _require_distinct(options.file, options.report, options.save)
    prior, targets = values.prior(options.prior), values.targets(options)
    data, scheme = values.data_and_scheme(options)
    if options.family is None:
        _tell(["No --family was given, so it is pareto. To weigh others, run lifecast compare."])
    run, family = (options.draws, options.tune, options.chains), options.family or "pareto"
    result = fit(
        data,
        scheme,
        family,
        prior,
        targets,
        options.level,
        options.method,
        options.seed,
        run,
        is_interactive(),
    )
    _tell(labelled(result.warnings, result.notes))
    if options.save:
        result.save(options.save)
    if options.report:
        _write_report(result, options.report, options.file)
    if options.format == "json":
        output.print_json(_document(result))
    elif options.format == "csv":
        output.print_csv(result.predictions)
    else:
        verdict = (
            result.check.message if result.check.passed else "The check failed: do not use these limits."
        )
        print(result.summary()._replace(remarks=[verdict]).text(), answer_in_words(result), sep="\n\n")
    return result.check.passed


def _document(result: lc.Result) -> dict[str, Any]:
    check = result.check
    return {
        "predictions": output.records(result.predictions),
        "answer": answer_in_words(result),
        "parameters": output.records(result.parameters),
        "check": {"passed": check.passed, "reference": check.reference, "message": check.message},
        "warnings": result.warnings,
        "notes": result.notes,
        "data": _facts(result.data),
        **{name: getattr(result, name) for name in ("family", "level", "method", "seed")},
    }


def compare(options: Namespace) -> bool:
    priors, targets = values.priors_by_family(options.prior), values.targets(options)
    families = options.families and [name.strip() for name in options.families.split(",")]
    table = lc.compare(
        *values.data_and_scheme(options),
        families=families,
        predict=targets,  # type: ignore[arg-type]  # several are refused there
        priors=priors,
        **{name: getattr(options, name) for name in ("level", "method", "seed")},
    )
    if options.format == "json":
        output.print_json({"target": table.attrs["target"], "families": output.records(table)})
    elif options.format == "csv":
        output.print_csv(table)
    else:
        scores = table[["log_likelihood", "aic", "elpd_loo", "loo_se"]].map(
            lambda x: "" if np.isnan(x) else f"{x:.1f}"
        )
        print(f"{table.attrs['target']}, with {100 * options.level:g}% limits. The best fit is first.")
        print(scores.join(readable(table.loc[:, "median":"hpd_upper"])).to_string(index_names=False))
        notes = table["note"].map(lambda note: for_command(note, "compare"))
        for note, rows in table[notes != ""].groupby(notes, sort=False):
            print("", textwrap.fill(f"{', '.join(rows.index)}: {note}", 100), sep="\n")
    return not table.attrs["failed_checks"]


def describe(options: Namespace) -> bool:
    data = observe(*values.data_and_scheme(options, echo=options.format == "csv")).data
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
    return True


def _facts(data: lc.LifeData) -> dict[str, Any]:
    counts = {"units": data.units, "failures": data.failures, "running": data.units - data.failures}
    if retired := int(data.count[data.retired].sum()):
        counts |= {"running": counts["running"] - retired, "retired": retired}
    return {**counts, "rows": len(data), "oldest_age": oldest_age(data), "reading": str(data)}


def report(options: Namespace) -> bool:
    result = lc.load(options.file)
    path = options.output or str(Path(options.file).with_suffix(".html"))
    _require_distinct(options.file, path)
    _tell(labelled(result.warnings, result.notes))
    _write_report(result, path, options.file)
    return result.check.passed


def study(options: Namespace) -> bool:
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
    return True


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


def _write_report(result: lc.Result, path: str, source: str) -> None:
    os.environ["MPLBACKEND"] = "agg"  # never open a window
    with stage("Drawing the report", is_interactive()):
        from lifecast.reporting import write_report

        write_report(
            result, path, "Failure forecast" + ("" if source == "-" else f" for {Path(source).name}")
        )
    print(f"Wrote {path}", file=sys.stderr)


def _tell(messages: Iterable[str]) -> None:
    for message in messages:
        print(for_command(message, "predict"), file=sys.stderr)
