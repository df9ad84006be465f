"""Finds two vessels whose rows are so often alike that they seem to log one net's tows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from bycatch.checks.inputs.tables import Inputs
from bycatch.findings import Finding
from bycatch.study.schema import Study

# In one year, a pair has so many twin rows, plus so many times those of either with a chance partner.
FEWEST_TWINS, OVER_CHANCE = 6, 2
# The share of a vessel's rows that have a twin. Less will do where twins share positions that seldom recur.
LEAST_SHARE, LEAST_SHARE_PLACED = 0.6, 0.1
# Vessels that fish the same days for the same hours need not be a pair, so twins must vary by this entropy.
LEAST_BITS = 1.8
# Rows that more vessels share than this say nothing of any two.
MOST_ALIKE = 8

_REMEDIES = {
    "fleet": (
        "repeated_fleet_effort",
        "Both rows' effort is counted. If each pair of rows is one tow, and an observed haul has a whole "
        "tow's catch, the total is too high: name as `fleet.id` a column that is the same on the two rows "
        "of a tow and differs between tows, with `vessel: {vessel}`. If there is no such column, keep "
        "only one boat's row of each tow in the file.",
    ),
    "hauls": (
        "repeated_hauls",
        "They count as two hauls. If each pair of rows is one tow, keep one row for it, with the whole "
        "tow's catch counted once, and see that the logbook counts each tow once too.",
    ),
}


class Twins(NamedTuple):
    """The rows that repeat a row of one other vessel."""

    rows: int
    years: list[int]
    # The file and row of the first two that are alike.
    first: list[tuple[str, int]]
    # What they share, in words.
    shared: str


def pair_findings(study: Study, inputs: Inputs) -> Iterator[Finding]:
    for name, source in (("hauls", study.hauls), ("fleet", study.fleet)):
        if not source or (name, "vessel") not in inputs.headers or getattr(source, "across", None):
            continue
        vessel, when = source.vessel or inputs.headers[name, "vessel"].name, "date" if source.date else "year"
        places = ["north", "east"] if source.position else []
        places += [f"covariate_{place}" for place in range(1, len(study.covariates) + 1)]
        rows = inputs.vessel_rows(name, places)
        # Two boats may give their own positions, but in a large fleet a date and an effort recur by chance.
        tables = [rows, rows.assign(place=0)] if places and source.date else [rows]
        found = [twin_rows(each, f"the {when} and effort") for each in tables] + inputs.other_twins(
            name, when
        )
        if twins := max(filter(None, found), key=lambda each: each.rows, default=None):
            (other_file, other_row), (file, row) = twins.first
            check, remedy = _REMEDIES[name]
            other = f"row {other_row}" + (f" of {other_file}" if other_file != file else "")
            message = (
                f"At least {twins.rows:,} rows repeat {twins.shared} of a row of one other vessel, as this "
                f"does {other}, and as both boats of a pair trawl would. {remedy.format(vessel=vessel)}"
            )
            yield Finding("warning", check, message, file, row, vessel, years=tuple(twins.years))


def twin_rows(rows: pd.DataFrame, shared: str) -> Twins | None:
    """The rows of the pairs of vessels that share a date, effort and place far more often than by chance."""
    # A vessel is numbered afresh in each year, and a tow stands for a date, an effort and a place.
    logged = pd.DataFrame(
        {
            "vessel": rows.groupby(["year", "vessel"]).ngroup().to_numpy(),
            "tow": rows.groupby(["year", "date", "effort", "place"], dropna=False).ngroup().to_numpy(),
            "at": np.arange(len(rows)),
        }
    )
    alike = logged.groupby(["tow", "vessel"], as_index=False).agg(size=("at", "size"), at=("at", "min"))
    alike = alike[alike.groupby("tow")["vessel"].transform("size").between(2, MOST_ALIKE)]
    if alike["size"].sum() < 2 * FEWEST_TWINS:
        return None
    twins = alike.merge(alike, on=["tow", "size"], suffixes=("", "_other"))
    twins = twins[twins["vessel"] != twins["vessel_other"]]
    counts = twins.groupby(["vessel", "vessel_other"])["size"].sum().sort_values(ascending=False)
    # A vessel may have three partners in a year, so its fourth shows what chance gives.
    by_chance = counts.groupby("vessel").nth(3).droplevel("vessel_other")
    sizes, found = np.bincount(logged["vessel"]), []
    for side in ("vessel", "vessel_other"):
        chance = by_chance.reindex(counts.index.get_level_values(side), fill_value=0).to_numpy()
        counts = counts[counts >= FEWEST_TWINS + OVER_CHANCE * chance]
    twins = twins[twins["vessel"] < twins["vessel_other"]].merge(counts.index.to_frame(index=False))
    for (one, other), own in twins.groupby(["vessel", "vessel_other"]):
        tows, count = rows.iloc[own["at"]], own["size"].sum()
        shares = tows.value_counts(["effort", "place"], normalize=True)
        least = LEAST_SHARE_PLACED if tows["place"].nunique() > count / 2 else LEAST_SHARE
        if -shares @ np.log2(shares) >= LEAST_BITS and count / min(sizes[one], sizes[other]) >= least:
            found.append(own)
    if not found:
        return None
    paired = pd.concat(found)
    first = rows.iloc[min(np.sort(paired[["at", "at_other"]]).tolist())]
    years = sorted({int(year) for year in rows["year"].iloc[paired["at"]]})
    return Twins(
        int(paired["size"].sum()), years, list(zip(first["file"], first["row"], strict=True)), shared
    )
