"""The commands and their flags."""

import argparse
import re
from collections.abc import Container
from typing import Any, NamedTuple

from lifecast.models import families
from lifecast.reading.flags import READING
from lifecast.support import listing
from lifecast.version import __version__


class TargetFlag(NamedTuple):
    target: str
    """The name of the class."""
    values: list[str]
    meaning: str


def _target_flags(attribute: str) -> dict[str, TargetFlag]:
    return {
        usage.split()[0]: TargetFlag(target, usage.split()[1:], meaning)
        for target, flags in listing.declared("prediction.targets", attribute).items()
        for usage, meaning in flags.items()
    }


SCHEME = {
    name: meaning
    for flags in listing.declared("data.schemes", "flags").values()
    for name, meaning in flags.items()
}
TARGETS, TARGET_OPTIONS = _target_flags("flags"), _target_flags("options")
_SCHEMES = ", ".join(
    re.sub(r"(?<=[a-z])(?=[A-Z])", "-", name).lower() for name in listing.listed("data.schemes")
)
_FAMILIES = ", ".join(families.NAMES)
_PRIOR = (
    "shape=2 if known; shape=between:LOW,HIGH, gamma:SHAPE,RATE, lognormal:MEDIAN,SIGMA or "
    "power:EXPONENT,UPPER, normal:MEAN,SD or beta:A,B, and the same for any parameter; or "
    "power-gamma:SHAPE,RATE,WEIGHT,MAX, lwin:A,B,G,H or gamma-gamma:ALPHA,BETA,GAMMA. "
    "For one family of several, "
    "put FAMILY: in front. May be repeated"
)
_STRICT = "exit with 4 if there is any warning, such as that the model does not suit the data"
_FORECAST_OPTIONS = ("--warranty", "--shipments", "--replace", "--only-mode", "--at")
_EXAMPLES = {
    "predict": [
        "predict fleet.csv --family auto --within 5000 --report forecast.html",
        "predict fleet.csv --family weibull --life-quantile 0.1 --bound lower --level 0.9",
        "predict test.csv --family weibull --regress temp_c=arrhenius --life-quantile 0.1 --at temp_c=40",
        "predict times.txt --family weibull --scheme type-ii --n 20 --failures 8 --rank 15",
        "predict fleet.xlsx --family weibull --prior shape=between:1,4 --next 1 --format json",
    ],
    "forecast": [
        "forecast returns.csv --family auto --periods 12 --warranty 24 --cost 85 --report year.html"
    ],
    "compare": ["compare fleet.csv --families weibull,lognormal --within 5000"],
    "describe": ["describe fleet.csv --failed 1"],
    "report": ["report forecast.nc --output forecast.html"],
    "study": ["study plan.toml --workers 4 --format csv"],
}
BAD_INPUT, FAILED_CHECK, WARNED, INTERRUPTED, PIPE_CLOSED = 2, 3, 4, 130, 141
_EXIT_CODES = (
    "exit codes: 0 done, 2 bad input, 3 failed cross-check, 4 a warning under --strict, 130 interrupted"
)


class _AddTarget(argparse.Action):
    def __call__(self, _: Any, options: argparse.Namespace, values: Any, flag: str | None = None) -> None:
        options.targets = [*options.targets, (flag, values)]


def parser() -> argparse.ArgumentParser:
    summary = "Predict future failures from life data that is only partly seen."
    top = argparse.ArgumentParser("lifecast", description=summary, **_page(*_EXAMPLES))
    top.add_argument("--version", action="version", version=f"lifecast {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(name: str, purpose: str, file: str) -> argparse.ArgumentParser:
        usage = f"lifecast {name} FILE [options]"
        command = commands.add_parser(name, help=purpose, description=purpose, usage=usage, **_page(name))
        command.add_argument("file", metavar="FILE", help=file)
        if name != "report":
            command.add_argument("--format", choices=["table", "json", "csv"], default="table")
        return command

    data = "CSV, text, a workbook or Parquet; - for standard input"
    predict = add("predict", "fit a family and predict the failures not yet seen", data)
    _add_fit(predict, "nuts")
    forecast = add("forecast", "forecast failures and their cost, period by period", data)
    _add_fit(forecast, "exact")
    for command in (predict, forecast):
        command.add_argument(
            "--bound", choices=["lower", "upper"], help="also give a one-sided bound at the level"
        )
    _add_targets(predict)
    _add_data(predict)
    periods = forecast.add_argument_group("what to forecast")
    periods.add_argument("--periods", type=int, default=12, metavar="N", help="how many (default: 12)")
    periods.add_argument(
        "--length", type=float, default=1.0, metavar="TIME", help="of each period (default: 1)"
    )
    periods.add_argument("--cost", type=float, metavar="AMOUNT", help="of each failure")
    _add_target_options(periods, only=_FORECAST_OPTIONS)
    _add_data(forecast)
    compare = add("compare", "fit several families and predict one target with each", data)
    compare.add_argument("--families", help="names with commas between (default: all)")
    _add_analysis(compare, "exact", "FAMILY:PRIOR, such as weibull:shape=between:1,4. May be repeated")
    _add_targets(compare)
    _add_data(compare)
    _add_data(add("describe", "show how a file is read", data))
    report = add("report", "write the HTML report of a saved result", "a result saved with --save")
    report.add_argument("-o", "--output", "--report", metavar="FILE", help="default: FILE, ending in .html")
    report.add_argument("--strict", action="store_true", help=_STRICT)
    study = add("study", "run a simulation study, or resume one", "a TOML file with the study's settings")
    study.add_argument(
        "--table", choices=["predictions", "estimates", "tests", "unanswered"], default="predictions"
    )
    study.add_argument("--checkpoint", metavar="FOLDER", help="for finished work (default: FILE.checkpoint)")
    workers = study.add_mutually_exclusive_group()
    workers.add_argument("--workers", type=int, default=1, metavar="N", help="local processes")
    workers.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler")
    return top


def _page(*commands: str) -> dict[str, Any]:
    examples = "\n".join(f"  lifecast {line}" for name in commands for line in _EXAMPLES[name])
    return {
        "epilog": f"examples:\n{examples}\n\n{_EXIT_CODES}",
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }


def _add_fit(command: argparse.ArgumentParser, method: str) -> None:
    command.add_argument(
        "--family",
        help=f"{_FAMILIES}; several with commas between, or auto, for their average (default: pareto)",
    )
    command.add_argument("--report", metavar="FILE", help="also write an HTML report")
    command.add_argument("--save", metavar="FILE", help="also save the result, as netCDF")
    command.add_argument("--strict", action="store_true", help=_STRICT)
    for name in ("draws", "tune", "chains"):
        command.add_argument(f"--{name}", type=int, metavar="N", help=f"the sampler's {name}")
    _add_analysis(command, method, _PRIOR)
    command.add_argument("--without", metavar="MODE", help="predict with these failure modes designed out")


def _add_analysis(command: argparse.ArgumentParser, method: str, prior: str) -> None:
    command.add_argument("--prior", action="append", default=[], help=prior)
    command.add_argument("--level", type=float, default=0.95, help="what each interval holds (default: 0.95)")
    command.add_argument(
        "--method", choices=["nuts", "metropolis", "exact"], default=method, help=f"default: {method}"
    )
    command.add_argument("--seed", type=int, help="fixes the result")
    model = command.add_argument_group("the model", "Each builds on the family, and they may be combined.")
    model.add_argument(
        "--regress",
        metavar="COLUMN=RELATION,...",
        help="life depends on these columns, each by arrhenius, power, linear or factor",
    )
    model.add_argument(
        "--competing-risks",
        nargs="?",
        const="",
        metavar="MODE=FAMILY,...",
        help="each failure mode in the --mode column has a life of its own",
    )
    model.add_argument("--defective", action="store_true", help="only a fraction of units can ever fail")
    model.add_argument("--threshold", action="store_true", help="no unit fails before some age")


def _add_targets(command: argparse.ArgumentParser) -> None:
    targets = command.add_argument_group(
        "what to predict", "Each may be repeated. The default is what is unseen."
    )
    command.set_defaults(targets=[])
    for flag, (_, names, meaning) in TARGETS.items():
        targets.add_argument(
            flag, action=_AddTarget, nargs=len(names), metavar=tuple(names) or None, help=meaning
        )
    _add_target_options(targets, only=TARGET_OPTIONS)


def _add_target_options(group: Any, only: Container[str]) -> None:
    for flag, (_, names, meaning) in TARGET_OPTIONS.items():
        if flag in only:
            taking = {"metavar": names[0]} if names else {"action": "store_const", "const": True}
            group.add_argument(flag, help=meaning, **taking)


def _add_data(command: argparse.ArgumentParser) -> None:
    scheme = command.add_argument_group("the scheme", "For a file that lists only the failures seen.")
    scheme.add_argument("--scheme", metavar="NAME", help=_SCHEMES)
    reading = command.add_argument_group("reading the file", "Most files need none of these.")
    for group, flags in ((scheme, SCHEME), (reading, READING)):
        for name, meaning in flags.items():
            group.add_argument(f"--{name.replace('_', '-')}", metavar="X", help=meaning)
