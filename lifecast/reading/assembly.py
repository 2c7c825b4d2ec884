"""From a reading to `LifeData`, with an account of every column that it left out."""

from lifecast.data.life_data import LifeData
from lifecast.reading.conditions import find_pooled, read_covariate, read_modes
from lifecast.reading.doubts import find_doubts
from lifecast.reading.request import Request
from lifecast.reading.row_doubts import find_row_doubts
from lifecast.reading.rows import Reading
from lifecast.reading.table import Table, listing


def assemble(reading: Reading, table: Table, request: Request, file: str) -> LifeData:
    rows, roles, mode = reading.rows, reading.roles, request.roles.get("mode")
    used = [*roles.values(), *reading.also_used, *request.covariates.values()]
    unused = [column for column in table.columns if column not in used]
    unexplained = [column for column in unused if column not in request.ignored]
    pooled = find_pooled(unexplained, reading, has_modes=mode is not None)

    account = list(reading.account)
    account += [f"mode from {mode}"] if mode else []
    account += [f"covariates from {listing(request.covariates.values())}"] if request.covariates else []
    if unused and "time" in roles and not {"status", "removals", "running", "claims"} & roles.keys():
        account.append("no status column")
    account += table.notes
    left_out = {
        "modes pooled": [column for column in pooled if column not in unused],
        "pooled, not used": [column for column in unused if column in pooled],
        "not used": [column for column in unused if column not in pooled],
    }
    account += [f"{fate}: {listing(columns)}" for fate, columns in left_out.items() if columns]
    return LifeData(
        rows.lower,
        rows.upper,
        rows.count,
        rows.entry,
        retired=rows.retired,
        covariates={name: read_covariate(column, reading) for name, column in request.covariates.items()},
        mode=read_modes(mode, rows) if mode else None,
        pooled={column.name or str(column): values for column, values in pooled.items()},
        source="; ".join(account),
        file=file,
        label=reading.label,
        warnings=[
            *table.warnings,
            *reading.warnings,
            *find_row_doubts(reading, table, unexplained),
            *find_doubts(unexplained, reading, request),
        ],
        calendar=reading.calendar,
    )
