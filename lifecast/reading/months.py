"""The names of the months in English, German, French, Spanish and Portuguese."""

from lifecast.reading.languages import fold

_NAMES = (
    "january januar janvier enero janeiro",
    "february februar fevrier febrero fevereiro",
    "march marz maerz mrz mars marzo marco",
    "april avril abril",
    "may mai mayo maio",
    "june juni juin junio junho",
    "july juli juillet julio julho",
    "august aout agosto",
    "september septembre septiembre setembro",
    "october oktober octobre octubre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro",
)


def month_number(name: str) -> int | None:
    """From 1, for a name in full or cut to three letters or more."""
    word = fold(name)
    found = [n for n, names in enumerate(_NAMES, 1) if any(each.startswith(word) for each in names.split())]
    return found[0] if len(word) >= 3 and len(found) == 1 else None
