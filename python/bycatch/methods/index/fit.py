"""Fits each index of a study to its cells, and stacks the results for the index marts."""

from __future__ import annotations

import logging
from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from bycatch.findings import Finding
from bycatch.methods.index.keys import IndexAnalysis
from bycatch.sql import literal
from bycatch.stats.index.cells import YEAR, Cells, ClusterCells, Frequencies
from bycatch.study.schema import Study
from bycatch.warehouse.results import stack

if TYPE_CHECKING:
    from bycatch.stats.index.part_models import PartName
    from bycatch.stats.index.selection import Random
    from bycatch.stats.index.standardise import Plan

COLUMNS = {
    **dict.fromkeys(("analysis", "species", "disposition", "method", "status", "model"), "varchar"),
    **dict.fromkeys(("part", "term", "outcome", "grouped_by", "factor", "level"), "varchar"),
    **dict.fromkeys(("year", "step", "term_df"), "integer"),
    **dict.fromkeys(("observed_hauls", "positive_hauls", "residual_df", "residuals"), "bigint"),
    "selected": "boolean",
    **dict.fromkeys(("estimate", "se", "scaled_log_se", "nominal", "proportion", "positive_rate"), "double"),
    **dict.fromkeys(("degrees_of_freedom", "scaled_degrees_of_freedom"), "double"),
    **dict.fromkeys(("deviance", "deviance_per_df", "reduction", "chi_square", "p_value"), "double"),
    **dict.fromkeys(("aic", "bic", "random_variance", "proportion_weight", "positive_weight"), "double"),
    **dict.fromkeys(("mean", "sd", "q05", "q25", "median", "q75", "q95"), "double"),
    **dict.fromkeys(("probability", "theoretical", "observed", "fitted"), "double"),
}
SUMS = ("hauls", "positive_hauls", "responses", "mean_response", "ss_response")


def fit_indices(
    session: DuckDBPyConnection, study: Study | None, cells: DuckDBPyRelation
) -> DuckDBPyRelation:
    indices = study.analyses_of(IndexAnalysis) if study else {}
    if not (study and indices):
        return stack(session, COLUMNS, {})
    # A study without an index does not wait for scipy to load.
    from bycatch.methods.index.findings import findings_of
    from bycatch.methods.index.tables import tables_of
    from bycatch.stats.index.standardise import standardise

    results: dict[str, list[pd.DataFrame]] = defaultdict(list)
    findings: list[Finding] = []
    for name, analysis in indices.items():
        logging.getLogger("bycatch").info("Standardising %s", name)
        positions = {factor: study.factor_position(factor) for factor in analysis.cell_factors}
        for (species, disposition), rows, responses in _each_series(cells, name, positions):
            sums = _cells(rows, list(positions))
            keys = {"analysis": name, "species": species, "disposition": disposition}
            legs = None if analysis.clusters == "haul" else _legs(cells, keys)
            index = standardise(sums, _plan(analysis), legs)
            findings += findings_of(name, species, disposition, sums, index, rows["design_effect"].max())
            tables = tables_of(sums, rows["rate_sum"].to_numpy(), responses, index, analysis.constant)
            for result, table in tables:
                results[result].append(pd.DataFrame(keys | table).assign(method=analysis.method))
    stacked = {result: pd.concat(frames) for result, frames in results.items()}
    return stack(session, COLUMNS, stacked, findings)


def _plan(analysis: IndexAnalysis) -> Plan:
    from bycatch.stats.index.standardise import Plan

    named = analysis.random
    random: dict[PartName, Random] = {}
    if named == "auto":
        random = {"proportion": "auto", "positive": "auto"}
    elif named != "none":
        random = {"proportion": named.proportion, "positive": named.positive}
    return Plan(
        analysis.terms or (), analysis.candidates or (), analysis.year_first, random, analysis.constant
    )


def _each_series(
    cells: DuckDBPyRelation, analysis: str, positions: dict[str, int]
) -> Iterator[tuple[tuple[str, str], pd.DataFrame, Frequencies]]:
    """Each series' cells, in a fixed order, and the responses of its hauls."""
    numbered = cells.filter(f"analysis = {literal(analysis)}").project(
        "*, row_number() over (partition by species, disposition order by year, stratum_id) - 1 as cell"
    )
    levels = "".join(
        f", levels[{place}] as level_{number}" for number, place in enumerate(positions.values())
    )
    rows = numbered.project(f"* exclude (analysis, levels, tally, legs){levels}").order("cell").df()
    every = numbered.project("species, disposition, cell, unnest(tally, recursive := true)").order("all").df()
    tallies = dict(list(every.groupby(["species", "disposition"])))
    for (species, disposition), series in rows.groupby(["species", "disposition"]):
        tally = tallies.get((species, disposition), every.iloc[:0])
        responses = Frequencies(
            tally["cell"].to_numpy(np.intp), *(tally[name].to_numpy(float) for name in ("response", "times"))
        )
        yield (species, disposition), series, responses


def _cells(rows: pd.DataFrame, factors: list[str]) -> Cells:
    columns = {YEAR: "year"} | {factor: f"level_{number}" for number, factor in enumerate(factors)}
    coded = {factor: pd.factorize(rows[column], sort=True) for factor, column in columns.items()}
    return Cells(
        {factor: [str(level) for level in levels] for factor, (_, levels) in coded.items()},
        {factor: codes for factor, (codes, _) in coded.items()},
        *(rows[name].to_numpy(float) for name in SUMS),
    )


def _legs(cells: DuckDBPyRelation, series: dict[str, str]) -> ClusterCells:
    """Fetched a series at a time, since they can be nearly as many as the hauls."""
    rows = (
        cells.filter(" and ".join(f"{column} = {literal(value)}" for column, value in series.items()))
        .project("legs, row_number() over (order by year, stratum_id) - 1 as cell")
        .project("cell, unnest(legs, recursive := true)")
        .order("cell, cluster_id")
        .df()
    )
    cluster, ids = pd.factorize(rows["cluster_id"])
    return ClusterCells(
        len(ids), cluster, rows["cell"].to_numpy(np.intp), *(rows[name].to_numpy(float) for name in SUMS)
    )
