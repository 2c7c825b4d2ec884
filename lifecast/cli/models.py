"""From --family and the model's flags to the families to fit."""

from argparse import Namespace
from typing import Any

import lifecast as lc
from lifecast.cli.values import pairs_in
from lifecast.fitting.averaging import listed_families


def families(text: str, options: Namespace) -> list[Any]:
    """`text` has names with commas between."""
    names = listed_families([name.strip() for name in text.split(",")])
    if options.competing_risks:
        modes = pairs_in(options.competing_risks)
        return [lc.CompetingRisks({mode: _of_one_mode(name, options) for mode, name in modes.items()})]
    models = [_of_one_mode(name, options) for name in names]
    return models if options.competing_risks is None else list(map(lc.CompetingRisks, models))


def is_built(options: Namespace) -> bool:
    """Whether any flag builds a model from the family."""
    return (
        bool(options.regress or options.defective or options.threshold) or options.competing_risks is not None
    )


def _of_one_mode(family: Any, options: Namespace) -> Any:
    if options.regress:
        family = lc.Regression(family, pairs_in(options.regress))
    if options.threshold:
        family = lc.Threshold(family)
    return lc.Defective(family) if options.defective else family
