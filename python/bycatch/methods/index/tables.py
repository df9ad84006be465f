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
Table = dict[str, Any]


def tables_of(
    cells: Cells, rate_sums: Floats, responses: Frequencies, index: Index, constant: float | None
) -> Iterator[tuple[str, Table]]:
    """The name of a result and some of its rows, as often as there are rows to give."""
    years = np.array(cells.levels[YEAR], int)
    yield "index", {"year": years, **_observed(cells, rate_sums, YEAR), **_estimates(index)}
    for factor in cells.levels:
        yield (
            "level",
            {**_named(cells, factor), **_observed(cells, rate_sums, factor), **_weights(index, factor)},
        )
    for part, selection in index.selections.items():
        if selection.trials:
            yield "trial", {"part": part, **_trials(selection.trials)}
    if not index.fits:
        return
    for step, (term, estimate) in enumerate(diagnostics.steps(cells, index, constant), start=1):
        yield "step", {"step": step, "term": term, "year": years, "estimate": estimate}
    positive = diagnostics.normal_residuals(
        index.selections["positive"].part, index.fits["positive"], responses
    )
    yield from _residuals(cells, "positive", positive)
    if presence := index.fits.get("proportion"):
        yield from _residuals(cells, "proportion", diagnostics.quantile_residuals(cells, presence))
        yield from _proportions(cells, presence)


def _named(cells: Cells, factor: str, codes: Integers | slice = slice(None)) -> Table:
    levels = np.array(cells.levels[factor], object)[codes]
    return {"factor": factor, "level": levels, **({"year": levels.astype(int)} if factor == YEAR else {})}


def _observed(cells: Cells, rate_sums: Floats, factor: str) -> Table:
    hauls = cells.total(factor, cells.hauls)
    return {
        "observed_hauls": hauls,
        "positive_hauls": cells.total(factor, cells.positives),
        "nominal": cells.total(factor, rate_sums) / hauls,
    }


def _estimates(index: Index) -> Table:
    return {
        "estimate": index.yearly.estimate,
        "se": index.yearly.se,
        "scaled_log_se": index.yearly.scaled_log_se,
        "degrees_of_freedom": index.yearly.degrees_of_freedom,
        "scaled_degrees_of_freedom": index.yearly.scaled_degrees_of_freedom,
        "proportion": index.yearly.proportion,
        "positive_rate": index.yearly.positive_rate,
        "status": [status.value for status in index.status],
        "model": "; ".join(f"{part}: {_formula(index.selections[part])}" for part in index.fits) or None,
    }


def _formula(selection: StepwiseSelection) -> str:
    random = f" + random({interaction_name(selection.random)})" if selection.random else ""
    return " + ".join(selection.terms) + random


def _weights(index: Index, factor: str) -> Table:
    return {f"{part}_weight": fit.means.weights.get(factor, np.nan) for part, fit in index.fits.items()}


def _trials(trials: list[DevianceRow]) -> Table:
    names = [field.name for field in fields(DevianceRow)] + ["selected"]
    table: Table = {name: [getattr(trial, name) for trial in trials] for name in names}
    return table | {"outcome": [trial.outcome.value for trial in trials]}


def _residuals(cells: Cells, part: str, residuals: Frequencies) -> Iterator[tuple[str, Table]]:
    if not len(residuals.value):
        return
    yield "qq", {"part": part, **diagnostics.qq_points(residuals)}
    for factor, codes in cells.codes.items():
        levels, summary = diagnostics.summarise(residuals, codes)
        yield "residual", {"part": part, **_named(cells, factor, levels), **summary}


def _proportions(cells: Cells, fit: PartFit) -> Iterator[tuple[str, Table]]:
    for factor, codes in cells.codes.items():
        levels, shares = diagnostics.proportions(cells, fit, codes)
        grouped_by = YEAR if factor == YEAR else "factor"
        yield "proportion", {"grouped_by": grouped_by, **_named(cells, factor, levels), **shares}
    tenths, shares = diagnostics.proportions(cells, fit, diagnostics.probability_bins(cells, fit))
    yield "proportion", {"grouped_by": "fitted", "level": [f"{tenth + 1:02}" for tenth in tenths], **shares}
