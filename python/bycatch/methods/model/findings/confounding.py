"""Warns of years that cannot be told apart from a variable that the analysis names, fitted or not."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from bycatch.display.confounded import confounded, differs_within, never_repeated
from bycatch.findings import Finding
from bycatch.methods.model.inputs import AnalysisData
from bycatch.stats.arrays import Integers, Mask, sum_by
from bycatch.stats.confounding import Division, Kind, band_count, band_edges, divide, is_never_repeated
from bycatch.stats.index.hausman import IndexShift, hausman_test, poisson_shift
from bycatch.stats.model.data import SITE, TRIP, YEAR, ModelHauls, Predictors, Targets
from bycatch.stats.model.diagnostics import fitted_catch
from bycatch.stats.model.fit import FittedModel
from bycatch.stats.space.sites import Sites

# A year's total is in doubt if over this share of its effort lies where only other sets of years have hauls.
MUCH_FOREIGN = 0.1


class Confounder(NamedTuple):
    name: str
    kind: Kind
    size: int
    # Each row's level, band or block, or None if the rows lack the variable.
    levels_of: Callable[[Predictors], Integers | None]
    # The sampling unit of each row of the hauls.
    unit: Integers | None = None

    def divide(self, hauls: ModelHauls, years: int) -> Division | None:
        year, level = hauls.rows.year, self.levels_of(hauls.rows)
        positives = hauls.count * (hauls.catch > 0)
        assert level is not None
        return divide(year, level, hauls.count, positives, (years, self.size), self.kind, self.unit)


def _factor(analysis: AnalysisData, names: tuple[str, ...], hauls: ModelHauls) -> Confounder:
    keys = np.unique(hauls.rows.key(names, analysis.sizes))

    def levels_of(rows: Predictors) -> Integers | None:
        if not set(names) <= rows.codes.keys():
            return None
        key = rows.key(names, analysis.sizes)
        return np.where(np.isin(key, keys), np.searchsorted(keys, key), len(keys))

    return Confounder(":".join(names), "factor", len(keys) + 1, levels_of)


def _units(hauls: ModelHauls, value: Integers) -> tuple[Integers, int]:
    """The trips, or else the distinct values, and how many bands the hauls can fill."""
    group = hauls.rows.year if hauls.trip is None else hauls.trip
    count = band_count(len(np.unique(group * (value.max() + 1) + value)))
    return value if hauls.trip is None else hauls.trip, count


def covariate_bands(name: str, hauls: ModelHauls) -> Confounder:
    values = hauls.rows.values[name]
    unit, count = _units(hauls, np.unique(values, return_inverse=True)[1])
    edges = band_edges(values, hauls.count, count)
    return Confounder(
        name, "covariate", len(edges) + 1, lambda rows: np.searchsorted(edges, rows.values[name]), unit
    )


def position_blocks(sites: Sites, hauls: ModelHauls) -> Confounder:
    own, site = np.unique(hauls.rows.codes[SITE], return_inverse=True)
    unit, count = _units(hauls, site)
    block = sites.surface.rounded(sites.points[own], sites.spacing_for(count, own))[1]
    by_site = block[KDTree(sites.points[own]).query(sites.points)[1]]
    return Confounder("position", "place", block.max() + 1, lambda rows: by_site[rows.codes[SITE]], unit)


def _variables(analysis: AnalysisData, hauls: ModelHauls) -> Iterator[Confounder]:
    """Each factor, each interaction less its year, each covariate, and the position."""
    keys = analysis.keys
    terms = [
        tuple(sorted(name for name in term if name in hauls.rows.codes and name not in (YEAR, TRIP)))
        for term in (*keys.fixed_terms, *keys.candidates, *keys.random, *([name] for name in keys.space_by))
    ]
    for names in dict.fromkeys([*((name,) for term in terms for name in term), *filter(None, terms)]):
        yield _factor(analysis, names, hauls)
    for name in hauls.rows.values:
        yield covariate_bands(name, hauls)
    if keys.has_space and analysis.places and analysis.places.sites.extent(hauls.rows.codes[SITE]) > 0:
        yield position_blocks(analysis.places.sites, hauls)


def _totals_in_doubt(variable: Confounder, division: Division, fleet: Targets) -> Mask:
    """The years with much effort in levels that only other years' hauls have. Other totals are sound."""
    rows = fleet.rows(slice(None))
    if (level := variable.levels_of(rows)) is None:
        return division.in_doubt
    year, count = rows.year, len(division.sets)
    foreign = sum_by(year, fleet.effort * division.is_foreign(year, level), count)
    return foreign > MUCH_FOREIGN * sum_by(year, fleet.effort, count)


def shift_within(model: FittedModel, level: Integers) -> IndexShift:
    """The index's change if levels were fixed. The offset omits trips' effects, which would absorb some."""
    hauls, fitted = model.hauls, fitted_catch(model, without=TRIP)
    year, errors = hauls.rows.year, hauls.catch - fitted
    years = model.design.sizes[YEAR]
    if hauls.trip is None:
        count = hauls.count
        return poisson_shift(year, level, count * hauls.catch, count * fitted, count * errors**2, years)
    (year, level, _), unit = np.unique([year, level, hauls.trip], axis=1, return_inverse=True)
    catch, expected = (hauls.sum_by(unit, each) for each in (hauls.catch, fitted))
    return poisson_shift(year, level, catch, expected, (catch - expected) ** 2, years)


def _unfitted_findings(
    analysis: AnalysisData, model: FittedModel, variable: Confounder, index: pd.DataFrame
) -> Iterator[Finding]:
    """Tests an index against a variable that has no fixed term in its model."""
    hauls, formula = model.hauls, model.design.formula
    fixed = [set(term.factors + term.covariates) for term in formula.fixed]
    if variable.kind == "place" or set(variable.name.split(":")) in fixed or variable.name in formula.smooths:
        return
    level, year = variable.levels_of(hauls.rows), hauls.rows.year
    assert level is not None
    if variable.kind == "factor" and is_never_repeated(year, level, hauls.count):
        is_trip = hauls.trip is not None and len(np.unique([level, hauls.trip], axis=1).T) == len(set(level))
        if not is_trip:
            yield Finding("warning", "confounded", never_repeated(variable.name), years=tuple(index.year))
    elif formula.year_effect == "factor":
        own = index.set_index("year").reindex(analysis.years)
        estimate, se, positives = own[["estimate", "scaled_log_se", "positive_hauls"]].to_numpy(float).T
        if doubt := hausman_test(estimate, np.diag(se**2), positives, shift_within(model, level)):
            words = differs_within(variable.name, analysis.years, doubt)
            yield Finding("warning", "confounded", words, years=tuple(analysis.years[doubt.years]))


def confounding_findings(
    analysis: AnalysisData, model: FittedModel, index: pd.DataFrame | None
) -> Iterator[Finding]:
    if analysis.keys.year_effect == "none":
        return
    hauls, fleet, is_index = model.hauls, analysis.logbook, analysis.keys.kind == "index"
    found = dict[tuple[tuple[int, ...], tuple[int, ...]], list[str]]()
    for variable in _variables(analysis, hauls):
        if division := variable.divide(hauls, len(analysis.years)):
            in_doubt = _totals_in_doubt(variable, division, fleet.targets) if fleet else division.in_doubt
            if in_doubt.any():
                key = tuple(division.sets), tuple(analysis.years[in_doubt])
                found.setdefault(key, []).append(variable.name)
        elif index is not None:
            yield from _unfitted_findings(analysis, model, variable, index)
    for (sets, years), names in found.items():
        words = confounded(names, analysis.years, sets, years, is_index=is_index)
        yield Finding("warning", "confounded", words, years=years)
