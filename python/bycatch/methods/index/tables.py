"""Lays one fitted index out as the rows of the index marts."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import numpy as np

from bycatch.stats.arrays import Floats, Integers
from bycatch.stats.index import diagnostics
from bycatch.stats.index.cells import YEAR, Cells, Frequencies
from bycatch.stats.index.part_models import PartFit
from bycatch.stats.index.selection import DevianceRow, StepwiseSelection, interaction_name
from bycatch.stats.index.standardise import Index

# Columns by name. A single value stands for every row.
Columns = dict[str, Any]


def tables_of(
    cells: Cells, rate_sums: Floats, responses: Frequencies, index: Index
) -> Iterator[tuple[str, Columns]]:
    """Pairs of a result's name and some of its rows. A name may come more than once."""
    years = np.array(cells.levels[YEAR], int)
    yield "index", {"year": years, **_observed(cells, rate_sums, YEAR), **_estimates(index)}
    for factor in cells.levels:
        observed = _observed(cells, rate_sums, factor)
        share = observed["observed_hauls"] / cells.hauls.sum()
        yield "level", {**_named(cells, factor), **observed, "share": share, **_weights(index, factor)}
    for part, selection in index.selections.items():
        if selection.trials:
            yield "trial", {"part": part, **_trials(selection.trials)}
    if not index.fits:
        return
    terms, estimates = zip(*diagnostics.steps(cells, index, index.constant), strict=True)
    scaled, influence = diagnostics.influence(np.array(estimates))
    for step, term in enumerate(terms):
        values = {"estimate": estimates[step], "scaled": scaled[step], "influence": influence[step]}
        yield "step", {"step": step + 1, "term": term, "year": years, **values}
    positive = diagnostics.normal_residuals(
        index.selections["positive"].part, index.fits["positive"], responses
    )
    yield from _residuals(cells, "positive", positive)
    if presence := index.fits.get("proportion"):
        yield from _residuals(cells, "proportion", diagnostics.quantile_residuals(cells, presence))
        yield from _proportions(cells, presence)


def _named(cells: Cells, factor: str, codes: Integers | slice = slice(None)) -> Columns:
    levels = np.array(cells.levels[factor], object)[codes]
    return {"factor": factor, "level": levels, **({"year": levels.astype(int)} if factor == YEAR else {})}


def _observed(cells: Cells, rate_sums: Floats, factor: str) -> Columns:
    hauls = cells.total(factor, cells.hauls)
    return {
        "observed_hauls": hauls,
        "positive_hauls": cells.total(factor, cells.positives),
        "nominal": cells.total(factor, rate_sums) / hauls,
    }


def _estimates(index: Index) -> Columns:
    names = "estimate se scaled_log_se degrees_of_freedom scaled_degrees_of_freedom proportion positive_rate"
    return {name: getattr(index.yearly, name) for name in names.split()} | {
        "status": [status.value for status in index.status],
        "model": "; ".join(f"{part}: {_formula(index.selections[part])}" for part in index.fits) or None,
    }


def _formula(selection: StepwiseSelection) -> str:
    random = f" + random({interaction_name(selection.random)})" if selection.random else ""
    return " + ".join(selection.terms) + random


def _weights(index: Index, factor: str) -> Columns:
    return {f"{part}_weight": fit.means.weights.get(factor, np.nan) for part, fit in index.fits.items()}


def _trials(trials: list[DevianceRow]) -> Columns:
    names = [field.name for field in fields(DevianceRow)] + ["selected"]
    table: Columns = {name: [getattr(trial, name) for trial in trials] for name in names}
    return table | {"outcome": [trial.outcome.value for trial in trials]}


def _residuals(cells: Cells, part: str, residuals: Frequencies) -> Iterator[tuple[str, Columns]]:
    if not len(residuals.value):
        return
    yield "qq", {"part": part, **diagnostics.qq_points(residuals)}
    for factor, codes in cells.codes.items():
        levels, summary = diagnostics.summarise(residuals, codes)
        yield "residual", {"part": part, **_named(cells, factor, levels), **summary}


def _proportions(cells: Cells, fit: PartFit) -> Iterator[tuple[str, Columns]]:
    for factor, codes in cells.codes.items():
        levels, shares = diagnostics.proportions(cells, fit, codes)
        grouped_by = YEAR if factor == YEAR else "factor"
        yield "proportion", {"grouped_by": grouped_by, **_named(cells, factor, levels), **shares}
    tenths, shares = diagnostics.proportions(cells, fit, diagnostics.probability_bins(cells, fit))
    yield "proportion", {"grouped_by": "fitted", "level": [f"{tenth + 1:02}" for tenth in tenths], **shares}
