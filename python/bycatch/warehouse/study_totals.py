"""The tables of the `study` schema that say which totals are asked for."""

from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any

from bycatch.study.base import KeyPath
from bycatch.study.load import read_document
from bycatch.study.mortality import or_any
from bycatch.study.names import Names
from bycatch.study.schema import Study

TOTALS_TABLES = {
    "periods": "period varchar, first_year integer, last_year integer, line integer",
    "limits": "limit_name varchar, species varchar, limit_value double, limit_of varchar, "
    "dispositions varchar[], year integer, period varchar, applies_to varchar, analyses varchar[], "
    "line integer",
    "mortalities": "analysis varchar, origin varchar, distance integer, entry integer, species varchar, "
    "level varchar, rate double, se double, line integer",
}


def totals_rows(study: Study, names: Names, path: Path) -> dict[str, list[dict[str, Any]]]:
    line_of = read_document(path).line_of
    return {
        "periods": [
            {"period": name, "first_year": first, "last_year": last, "line": line_of(("periods", name))}
            for name, (first, last) in study.periods.items()
        ],
        "limits": [
            limit.model_dump(include={"year", "period", "applies_to", "analyses"})
            | {
                "limit_name": name,
                "species": names.species([limit.species])[0],
                "limit_value": limit.limit,
                "limit_of": limit.of,
                "dispositions": limit.dispositions
                and list(dict.fromkeys(map(names.disposition, limit.dispositions))),
                "line": line_of(("limits", name)),
            }
            for name, limit in study.limits.items()
        ],
        "mortalities": list(mortality_rows(study, names, line_of)),
    }


def mortality_rows(
    study: Study, names: Names, line_of: Callable[[KeyPath], int | None]
) -> Iterator[dict[str, Any]]:
    """An entry that names an analysis also reaches those that scale it, at a greater `distance`."""
    for number, entry in enumerate(study.mortalities):
        levels = [name for factor, listed in entry.where.items() for name in names.levels(factor, listed)]
        cases = list(product(or_any(names.species(entry.species or [])), or_any(levels)))
        line = line_of(("assessment", "post_release_mortality", number))
        stated: dict[str, Any] = {"rate": entry.rate, "se": entry.se, "line": line}
        for analysis in study.analyses:
            chain = study.scaling_chain(analysis)
            distance = next((n for n, link in enumerate(chain) if link in (entry.analyses or [])), None)
            if entry.analyses and distance is None:
                continue
            row = {"analysis": analysis, "origin": chain[-1], "distance": distance, "entry": number}
            yield from (stated | row | {"species": species, "level": level} for species, level in cases)
