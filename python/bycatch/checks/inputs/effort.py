"""Reports the rows and years whose effort seems to be in another unit."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
import pandas as pd

from bycatch.checks.inputs.tables import Inputs, first_rows
from bycatch.findings import Finding
from bycatch.phrases import year_ranges
from bycatch.stats.arrays import Integers
from bycatch.stats.unusual_effort import effort_ratio, unusual_classes, unusual_years, yearly_steps
from bycatch.study.schema import Study


def effort_findings(study: Study, inputs: Inputs) -> Iterator[Finding]:
    for name, source in (("hauls", study.hauls), ("fleet", study.fleet)):
        if not (source and (name, "effort") in inputs.headers and len(cells := inputs.effort_classes(name))):
            continue
        # A row is compared with its whole file, with each of its levels, and with its stratum of all factors.
        groupings = [np.zeros(len(cells), np.intp)]
        groupings += [pd.factorize(cells[field], use_na_sentinel=False)[0] for field in inputs.factors]
        if len(inputs.factors) > 1:
            groupings.append(cells.groupby(list(inputs.factors), dropna=False).ngroup().to_numpy())
        yield from _of_rows(inputs, name, cells, groupings, source.effort_scale)
        yield from _of_years(inputs, name, cells, groupings[-1])


def _of_rows(
    inputs: Inputs, name: str, cells: pd.DataFrame, groupings: list[Integers], scale: float
) -> Iterator[Finding]:
    classes, counts = cells["effort_class"].to_numpy(int), cells["row_count"].to_numpy(int)
    usual, always_matters = unusual_classes(classes, counts, groupings, has_catch=name == "hauls")
    if np.isnan(usual).all():
        return
    unusual = cells.assign(usual=usual, always_matters=always_matters)[~np.isnan(usual)]
    rows = inputs.rows_in_classes(name, unusual)
    # A logbook with no year has a copy of each row for every year.
    rows = rows[rows["always_matters"] | rows["has_catch"]].drop_duplicates(
        ["file", "row", "header", "usual"]
    )
    for row in first_rows(rows):
        value = f"{row['effort'] / scale:.10g}"
        message = (
            f"The effort {value} is far {'above' if row['effort'] > row['usual'] else 'below'} the rest: "
            f"like rows have about {_roughly(row['usual'] / scale)}. It is used as it stands. If it is in "
            "another unit, such as minutes for hours, or is mistyped, correct it."
        )
        place = row["file"], row["row"], row["header"]
        yield Finding("warning", "unusual_effort", message, *place, value, stands_for=row["stands_for"])


def _of_years(inputs: Inputs, name: str, cells: pd.DataFrame, stratum: Integers) -> Iterator[Finding]:
    classes, counts = cells["effort_class"].to_numpy(int), cells["row_count"].to_numpy(int)
    years, year = np.unique(cells["year"].to_numpy(int), return_inverse=True)
    distances = unusual_years(*yearly_steps(classes, counts, year, stratum, needs_total=name == "fleet"))
    file, header = inputs.headers[name, "effort"]
    for (side, _), run in groupby(range(len(years)), lambda at: (np.sign(distances[at]), years[at] - at)):
        if not side:
            continue
        own = list(run)
        ratios, span = effort_ratio(abs(distances[own])), year_ranges(years[own])
        message = (
            f"The effort of {'a haul' if name == 'hauls' else 'the fleet'} in {span} is about "
            f"{' to '.join(dict.fromkeys([_roughly(ratios.min()), _roughly(ratios.max())]))} times "
            f"{'higher' if side > 0 else 'lower'} than in other years. It is used as it stands. If the unit "
            "differs between years, as minutes and hours do, convert them all to one."
        )
        yield Finding("warning", "unusual_effort", message, file, None, header, span)


def _roughly(number: float) -> str:
    """To two significant figures."""
    return str(float(f"{number:.2g}")).removesuffix(".0")
