"""A comparison and a forecast, set for a terminal. Each is a list of paragraphs."""

import math
import textwrap

import pandas as pd

from lifecast.cli.wording import for_command
from lifecast.support.summary import Summary, figure, readable

_WIDTH = 100
_SCORES = {
    "weight": "{:.0%}",
    "log_likelihood": "{:.1f}",
    "aic": "{:.1f}",
    "elpd_loo": "{:.1f}",
    "loo_se": "{:.1f}",
}
_LEGEND = (
    "weight is a family's probability, among those whose priors can be compared. A higher log_likelihood or "
    "elpd_loo is better, and so is a lower aic; a difference under about 2 is a tie. elpd_loo scores each "
    "unit as predicted from the rest, and loo_se is its error. ET limits cut off equal tails, and HPD limits "
    "are the shortest."
)


def comparison_tables(table: pd.DataFrame, level: float) -> list[str]:
    scores = pd.DataFrame(
        {
            name: ["" if math.isnan(x) else form.format(x) for x in table[name]]
            for name, form in _SCORES.items()
        },
        table.index,
    )
    title = textwrap.fill(
        f"{table.attrs['target']}, with {100 * level:g}% limits. {table.attrs['ranking']}", _WIDTH
    )
    figures = scores.join(readable(table.loc[:, "median":"hpd_upper"])).to_string(index_names=False)
    notes = table["note"].map(lambda note: for_command(note, "compare"))
    remarks = [
        f"{', '.join(rows.index)}: {note}" for note, rows in table[notes != ""].groupby(notes, sort=False)
    ]
    return [f"{title}\n{figures}", *(textwrap.fill(text, _WIDTH) for text in (_LEGEND, *remarks))]


def forecast_tables(summary: Summary, table: pd.DataFrame, level: float) -> list[str]:
    paragraphs, labels = [summary.heading()], table.get("label", table.index)
    for prefix, what in (("", "Failures"), ("cost_", "Cost")):
        if f"{prefix}mean" in table:
            shown = table[
                [
                    f"{total}{prefix}{name}"
                    for total in ("", "total_")
                    for name in ("mean", "median", "et_lower", "et_upper", "lower_bound", "upper_bound")
                    if name in table
                ]
            ]
            shown = (
                shown.set_axis(list(labels))
                .rename(columns=lambda name: name.replace("cost_", ""))
                .map(figure)
            )
            paragraphs.append(
                f"{what} in each period and in total, with {100 * level:g}% limits\n{shown.to_string()}"
            )
    return [*paragraphs, "\n".join(textwrap.fill(remark, _WIDTH) for remark in summary.remarks)]
