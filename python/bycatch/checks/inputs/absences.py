"""Finds a common species or disposition that a run of years lacks, and catch outside its recorded years."""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, groupby

from bycatch.checks.inputs.tables import Inputs
from bycatch.findings import Finding
from bycatch.study.names import Names
from bycatch.study.schema import Study

# Catches come in clumps, so the bar is far above what chance would give: so many hauls expected, none seen.
LEAST_EXPECTED = 20


def species_findings(study: Study, inputs: Inputs) -> Iterator[Finding]:
    sums = inputs.catch_years.groupby(["species", "year"]).agg(
        {"records": "sum", "amount": "sum", "file": "min"}
    )
    caught: dict[str, dict[int, dict]] = defaultdict(dict)
    for (species, year), row in sums.to_dict("index").items():
        caught[species][int(year)] = row
    hauls, excused = inputs.hauls_by_year, _excused_years(study, inputs, caught)
    gapped = {}
    for species in inputs.species:
        own = caught[species]
        recorded = [year for year in sorted(hauls) if (species, None, year) not in inputs.unrecorded]
        judged = [year for year in recorded if (species, year) not in excused]
        if set(judged) - own.keys():
            gapped[species] = judged
        if outside := sorted(year for year in own.keys() - recorded if own[year]["records"]):
            share = sum(own[year]["amount"] for year in outside) / sum(row["amount"] for row in own.values())
            message = (
                f"{species} has {sum(own[year]['records'] for year in outside):,} catch records outside its "
                f"`recorded_years`, from {outside[0]} to {outside[-1]}, with {_percent(share)} of its catch. "
                "They are not used. Widen the years if it was fully recorded then."
            )
            file = min(own[year]["file"] for year in outside)
            yield Finding(
                "warning", "catch_outside_recorded_years", message, file, value=species, species=species
            )
    positives = inputs.positive_hauls(list(gapped)) if gapped else {}
    for species, years in gapped.items():
        present = {year: row for year, row in caught[species].items() if year in years}
        possible = sum(hauls[year] for year, row in present.items() if row["records"])
        share = sum(positives.get((species, year), 0) for year in present) / max(possible, 1)
        for run in _runs_without(years, present):
            if (count := sum(hauls[year] for year in run)) * share >= LEAST_EXPECTED:
                message = (
                    f"{species} is on {_percent(share)} of hauls in the years that have it, but on none of "
                    f"the {count:,} hauls from {run[0]} to {run[-1]}. If observers did not record it then, "
                    "give its `recorded_years` in study.yml; otherwise those years count as zero."
                )
                file = min(row["file"] for row in present.values())
                yield Finding("warning", "species_absent", message, file, value=species, species=species)


def _excused_years(study: Study, inputs: Inputs, caught: dict[str, dict[int, dict]]) -> set[tuple[str, int]]:
    """A species is not missed while its disposition went unrecorded, or if it has a share of other catch."""
    catch, names = inputs.catch_years[inputs.catch_years["amount"] > 0], Names(study)
    return {
        (species, year)
        for species, disposition in set(zip(catch["species"], catch["disposition"], strict=True))
        for of_species, of_disposition, year in inputs.unrecorded
        if of_disposition == disposition and of_species in (None, species)
    } | {
        (member, year)
        for unidentified, members in study.unidentified.items()
        for member in names.species(members)
        for year in caught[names.species([unidentified])[0]]
    }


def disposition_findings(inputs: Inputs, counts: Sequence[tuple]) -> Iterator[Finding]:
    """Looks for each disposition in all of the catch, and then in each species that is analysed.

    `counts` has species, disposition, year, hauls and amount. Its species is None for all of them. Its
    disposition is None for any, and '' for a blank.
    """
    by_series: dict[tuple, dict[int, tuple]] = defaultdict(dict)
    for species, disposition, year, *sums in counts:
        by_series[species, disposition][year] = tuple(sums)
    file, header = inputs.headers["catch", "disposition"]
    gaps_of_all: dict[str, list[list[int]]] = defaultdict(list)
    for species, disposition in sorted(by_series, key=lambda key: key[0] is not None):
        if not disposition or (species and species not in inputs.species):
            continue
        # The hauls that could have shown it: all of them, or those with the species, less those left blank.
        hauls = Counter(_hauls(by_series, species, None) if species else inputs.hauls_by_year)
        hauls.subtract(_hauls(by_series, species, ""))
        own = by_series[species, disposition]
        years = [
            year
            for year in sorted(hauls)
            if inputs.unrecorded.isdisjoint(
                [(None, disposition, year), *((species, each, year) for each in (disposition, None))]
            )
        ]
        seen = sum(own[year][0] for year in years if year in own)
        possible = max(seen, sum(hauls[year] for year in years if year in own))
        # The bar is a chance of e^-20 if hauls were independent. What becomes of one species changes with
        # markets and rules, so there the disposition must also be the usual one.
        runs = [
            run
            for run in _runs_without(years, own)
            if -sum(hauls[year] for year in run) * math.log(1 - seen / (possible + 1)) >= LEAST_EXPECTED
            and (not species or seen >= possible / 2)
            and not any(wider[0] <= run[0] and run[-1] <= wider[-1] for wider in gaps_of_all[disposition])
        ]
        if not species:
            gaps_of_all[disposition] = runs
        unrecorded = [year for *series, year in inputs.unrecorded if series == [species, disposition]]
        remedy = _recorded_years([*runs, *([year] for year in unrecorded)], inputs.hauls_by_year, species)
        place = {"file": file, "column": header, "value": disposition, "species": species}
        with_species = f" with {species}" if species else ""
        for run in runs:
            message = (
                f"'{disposition}' is on {_percent(seen / possible)} of hauls{with_species} "
                f"in the years that have it, but on none of the {sum(hauls[year] for year in run):,} from "
                f"{run[0]} to {run[-1]}, where it counts as zero. If observers did not record it then, put "
                f"`{json.dumps(disposition, ensure_ascii=False)}: {remedy}` under `recorded_dispositions` in "
                "study.yml. If it had another name then, make the names agree."
            )
            yield Finding("warning", "disposition_absent", message, **place)
        outside = sorted(own.keys() & unrecorded)
        if set_aside := sum(own[year][1] for year in outside):
            message = (
                f"{_percent(set_aside / sum(amount for _, amount in own.values()))} of the '{disposition}' "
                f"catch{f' of {species}' if species else ''} is outside its `recorded_dispositions`, from "
                f"{outside[0]} to {outside[-1]}, and is not used. Widen the years if it was fully "
                "recorded then."
            )
            yield Finding("warning", "catch_outside_recorded_years", message, **place)


def _hauls(by_series: dict[tuple, dict[int, tuple]], *series: str | None) -> dict[int, int]:
    return {year: hauls for year, (hauls, _) in by_series.get(series, {}).items()}


def _recorded_years(gaps: list[list[int]], observed: Collection[int], species: str | None) -> str:
    """The ranges of years between the gaps, as study.yml writes them."""
    gaps = sorted(gaps)
    # A run of years without the disposition may span a year that is already given as unrecorded.
    firsts = [None, *accumulate((gap[-1] + 1 for gap in gaps), max)]
    lasts = [*(gap[0] - 1 for gap in gaps), None]
    ranges = [
        [first, last]
        for first, last in zip(firsts, lasts, strict=True)
        if any((first or year) <= year <= (last or year) for year in observed)
    ]
    years = ranges[0] if len(ranges) == 1 else ranges
    return json.dumps({species: years} if species else years, ensure_ascii=False)


def _runs_without(years: list[int], present: Collection[int]) -> list[list[int]]:
    return [list(run) for is_present, run in groupby(years, lambda year: year in present) if not is_present]


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"
