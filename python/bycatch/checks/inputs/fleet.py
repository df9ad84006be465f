"""Signs that the hauls and the fleet do not describe the same fishery in the same units."""

from collections.abc import Iterator

import pandas as pd

from bycatch.checks.inputs.tables import Inputs
from bycatch.findings import Finding, Severity
from bycatch.phrases import plural, year_ranges
from bycatch.stats.arrays import ROUNDING
from bycatch.study.analysis_base import BycatchAnalysis
from bycatch.study.schema import Study


def fleet_findings(study: Study, inputs: Inputs) -> Iterator[Finding]:
    if not (file := inputs.file("fleet")):
        return
    analyses = study.analyses_of(BycatchAnalysis)
    observed, fleet = (inputs.strata[inputs.strata["input"] == name] for name in ("hauls", "fleet"))
    # A stratum that was observed in a fleet year but has no fleet row has, by the logbooks, no effort.
    strata = observed.merge(fleet, "left", ["analysis", "year", *inputs.factors], suffixes=("", "_of_fleet"))
    strata["effort_of_fleet"] = strata["effort_of_fleet"].fillna(0)
    fleet_years = pd.MultiIndex.from_frame(fleet[["analysis", "year"]])
    has_fleet = pd.MultiIndex.from_frame(strata[["analysis", "year"]]).isin(fleet_years)
    is_above = strata["effort"] > strata["effort_of_fleet"] * (1 + ROUNDING)
    is_above |= strata["hauls"] > strata["hauls_of_fleet"]
    for name, above in strata[has_fleet & is_above].groupby("analysis"):
        if (each := analyses.get(str(name))) and set(each.cell_factors) == set(each.fleet_factors):
            message = _above_fleet(inputs, str(name), above)
            yield Finding("warning", "observed_effort_above_fleet", message, file, analysis=str(name))
    for name, years in strata[~has_fleet].groupby("analysis")["year"]:
        if (each := analyses.get(str(name))) and each.needs.years == "annual":
            message = (
                f"{name} has hauls but no fleet effort in {year_ranges(years)}, so it has no estimate there. "
                "Add that effort, or check the years."
            )
            yield Finding("warning", "year_not_in_fleet", message, file, analysis=str(name))
    for field, factor in inputs.factors.items():
        if ("fleet", field) not in inputs.headers:
            for severity, analysis, message in _factor_not_in_fleet(study, factor):
                yield Finding(severity, "factor_not_in_fleet", message, file, None, factor, analysis=analysis)
        elif ("hauls", field) in inputs.headers:
            yield from _levels_in_one_file(inputs, field)


def _above_fleet(inputs: Inputs, analysis: str, above: pd.DataFrame) -> str:
    ordered = above.assign(room=above["effort_of_fleet"] - above["effort"])
    worst = ordered.sort_values(["room", "year", *inputs.factors]).iloc[0]
    label = ", ".join(f"{name} {worst[field]}" for field, name in inputs.factors.items() if worst[field])
    hauls = str(float(worst["hauls_of_fleet"])).removesuffix(".0")
    return (
        f"In {analysis}, observed effort exceeds the fleet's in {plural(len(above), 'combination')} of year "
        f"and stratum: in {worst['year']} ({label or 'all strata'}) {worst['hauls']:,.0f} hauls with effort "
        f"{worst['effort']:.6g} were observed, and the fleet has effort {worst['effort_of_fleet']:.6g}"
        f"{f' in {hauls} hauls' if pd.notna(worst['hauls_of_fleet']) else ''}. This is usually a mistake of "
        "units: check both `effort_scale` keys, the multiplier, and that no logbook rows are missing."
    )


def _levels_in_one_file(inputs: Inputs, field: str) -> Iterator[Finding]:
    levels = {name: inputs.levels(name, field) for name in ("hauls", "fleet")}
    for name, other in (("hauls", "fleet"), ("fleet", "hauls")):
        file, header = inputs.headers[name, field]
        for level in sorted(levels[name] - levels[other]):
            message = (
                f"The level '{level}' is in {file} but not in {inputs.headers[other, field].file}. If it has "
                "another name there, make the two agree."
            )
            yield Finding("warning", "level_in_one_file", message, file, None, header, level)


def _factor_not_in_fleet(study: Study, factor: str) -> Iterator[tuple[Severity, str | None, str]]:
    for name, analysis in study.analyses_of(BycatchAnalysis).items():
        if factor in analysis.fleet_factors:
            message = (
                f"{name} is stratified by {factor}, but the fleet has no such column. Add it. Taking it out "
                "of `strata` or `terms` biases the estimate, unless its levels have like rates or were "
                "observed at like coverage."
            )
            yield "error", name, message
        elif factor in analysis.where and factor not in analysis.cell_factors:
            message = (
                f"{name} keeps only some hauls by {factor}, but the fleet has no such column, so their rate "
                "is applied to all of its effort. Add the column to filter the fleet too."
            )
            yield "warning", name, message
    if factor == study.mortality_factor:
        message = (
            f"Release mortality differs by {factor}, but the fleet has no such column. Add it, or, if each "
            f"analysis is of one {factor}, give the rates by `analyses` in place of `where`."
        )
        yield "error", None, message
