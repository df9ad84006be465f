"""Lays a study out as the tables of the `study` schema, so that SQL can join to its settings."""

import hashlib
import json
import math
from collections.abc import Callable, Iterator, Mapping
from importlib.metadata import version
from itertools import product
from pathlib import Path

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from bycatch import FORMAT_VERSION, __version__
from bycatch.findings import MOST_FINDINGS_A_CHECK, Finding
from bycatch.sql import Row
from bycatch.study import limits
from bycatch.study.analysis_base import ALL_YEARS, DerivedAnalysis
from bycatch.study.assessment import assessment_rows
from bycatch.study.base import KeyPath
from bycatch.study.exports import Assessment
from bycatch.study.handover import handover_findings
from bycatch.study.load import InvalidStudy, load_study, read_document, study_path
from bycatch.study.mortality import or_any
from bycatch.study.names import Names
from bycatch.study.schema import Study
from bycatch.study.tables import LongCatch
from bycatch.study.unidentified import shared_out_by
from bycatch.warehouse.results import rows_query, stack

# `sources.yml` describes these.
TABLES = {
    "settings": "title varchar, effort_unit varchar, catch_unit varchar, incomplete_rows varchar, "
    "study_file varchar, has_fleet boolean, has_multiplier boolean, has_trips boolean, "
    "has_dispositions boolean, catch_is_wide boolean, haul_effort_scale double, fleet_effort_scale double, "
    "has_shares boolean, has_raising_factors boolean, fleet_is_undated boolean, fleet_is_wide boolean, "
    "fill_gaps integer, min_vessels integer, length_bin double, size_factors integer[], definition varchar, "
    "has_weights boolean, keeps_zero_effort boolean, asks_for_deaths boolean, mortality_factor varchar, "
    "has_positions boolean, fleet_has_positions boolean, has_grid boolean, is_degrees boolean, "
    "map_cell double, fleet_has_vessels boolean",
    "software": "project_version varchar, format_version integer, libraries varchar, "
    "most_findings integer, most_levels integer, most_strata integer, most_cells bigint",
    "factors": "position integer, factor varchar, breaks double[], labels varchar[]",
    "covariates": "position integer, covariate varchar, is_log boolean",
    "factor_groups": "field varchar, spelling varchar, level varchar",
    "analyses": "analysis varchar, position integer, method varchar, species varchar[], is_summed boolean, "
    "cell_factors integer[], strata integer[], needed_factors integer[], first_year integer, "
    "last_year integer, years varchar, interval_kind varchar, min_hauls integer, uses_fleet boolean, "
    "uses_trips boolean, scaled_from varchar, scaled_by double, kind varchar, keys json, family varchar, "
    "label varchar, citation varchar, observed_rate varchar, is_model boolean, "
    "corrects_for_coverage boolean, covers_observed_catch boolean, clusters varchar, "
    "is_weighted boolean, sums_clusters boolean, subtotals integer[], needed_covariates integer[], "
    "shares_unidentified boolean, share_factors integer[], uses_positions boolean, uses_grid boolean",
    "periods": "period varchar, first_year integer, last_year integer, line integer",
    "limits": "limit_name varchar, species varchar, limit_value double, limit_of varchar, "
    "dispositions varchar[], year integer, period varchar, applies_to varchar, analyses varchar[], "
    "line integer",
    "mortalities": "analysis varchar, origin varchar, distance integer, entry integer, species varchar, "
    "level varchar, rate double, se double, line integer",
    "filters": "analysis varchar, position integer, levels varchar[]",
    "replaced_years": "analysis varchar, year integer, first_year integer, last_year integer",
    "species_groups": "species varchar, members varchar[]",
    "unidentified": "unidentified varchar, members varchar[]",
    "recorded_years": "disposition varchar, species varchar, first_year integer, last_year integer",
    "length_weights": "species varchar, a double, b double",
    "assessment": "species varchar, dead varchar[], live varchar[], mortality double, as_index varchar[], "
    "partial_years varchar, unit varchar, unit_factor double, unit_notes varchar[], unit_problem varchar",
    "names": "field varchar, name varchar, defines boolean, place varchar, analysis varchar",
}
LIBRARIES = ("arviz-stats", "dbt-core", "dbt-duckdb", "duckdb", "mici", "numpy", "pandas", "scipy")


def land_study(session: DuckDBPyConnection, location: Path, traits: Mapping[str, Row]) -> DuckDBPyRelation:
    """Validates the study and fills the `study` schema. An invalid study leaves its tables empty.

    `traits` has, for each method, the columns that it adds to the rows of its analyses.
    """
    rows: dict[str, list[Row]] = {"software": [_software()]}
    findings: list[Finding] = []
    validated = []
    try:
        study, path = load_study(location), study_path(location)
        rows |= _study_rows(study, path, traits)
        findings = handover_findings(study, path.name)
        sha256 = hashlib.sha256(path.read_bytes()).hexdigest()
        validated = [{"file": path.name, "sha256": sha256, "definition": rows["settings"][0]["definition"]}]
    except InvalidStudy as invalid:
        findings = invalid.findings
    session.execute("create schema if not exists study")
    for table, columns in TABLES.items():
        land_rows(session, f"study.{table}", columns, rows.get(table, []))
    types = dict.fromkeys(("file", "sha256", "definition"), "varchar")
    return stack(session, types, {"study": validated}, findings)


def land_rows(session: DuckDBPyConnection, table: str, columns: str, rows: list[Row]) -> None:
    names = [column.split()[0] for column in columns.split(",")]
    query = rows_query(columns, [{name: row.get(name) for name in names} for row in rows])
    session.execute(f"create or replace table {table} as {query}")


def _software() -> Row:
    return {
        "project_version": __version__,
        "format_version": FORMAT_VERSION,
        "libraries": ", ".join(f"{library} {version(library)}" for library in LIBRARIES),
        "most_findings": MOST_FINDINGS_A_CHECK,
        "most_levels": limits.MOST_LEVELS,
        "most_strata": limits.MOST_STRATA,
        "most_cells": limits.MOST_CELLS,
    }


def _study_rows(study: Study, path: Path, traits: Mapping[str, Row]) -> dict[str, list[Row]]:
    names, line_of = Names(study), read_document(path).line_of
    settings = _settings(study, path)
    written = json.loads(settings["definition"]).get("analyses")
    rules = list(enumerate(study.factor_rules.items(), start=1))
    of_species = [(None, species, ranges) for species, ranges in study.recorded_years.items()]
    return {
        "settings": [settings],
        "factors": [
            {
                "position": position,
                "factor": factor,
                "breaks": rule.breaks or [],
                "labels": names.levels(factor, rule.class_labels),
            }
            for position, (factor, rule) in rules
        ],
        "covariates": [
            {"position": position, "covariate": name, "is_log": rule.log}
            for position, (name, rule) in enumerate(study.covariate_rules.items(), start=1)
        ],
        "factor_groups": [
            {"field": f"factor_{position}", "spelling": value, "level": names.levels(factor, [level])[0]}
            for position, (factor, rule) in rules
            for level, values in (rule.groups or {}).items()
            for value in values
        ],
        "analyses": [
            {"analysis": name, "position": position, **_analysis(study, names, name), **traits[each.method]}
            | {"keys": written[name]}
            for position, (name, each) in enumerate(study.analyses.items(), start=1)
        ],
        "filters": [
            {
                "analysis": name,
                "position": study.factor_position(factor),
                "levels": names.levels(factor, kept),
            }
            for name, analysis in study.haul_analyses.items()
            for factor, kept in analysis.where.items()
        ],
        "replaced_years": [
            {"analysis": name, "year": year, "first_year": first, "last_year": last}
            for name in study.analyses
            for year, (first, last) in _replaced_years(study, name).items()
        ],
        "periods": [
            {"period": name, "first_year": first, "last_year": last, "line": line_of(("periods", name))}
            for name, (first, last) in study.periods.items()
        ],
        "limits": [
            limit.model_dump(include={"year", "period", "applies_to", "analyses"})
            | {"limit_name": name, "limit_value": limit.limit, "limit_of": limit.of}
            | {"species": names.one_species(limit.species), "line": line_of(("limits", name))}
            | {"dispositions": limit.dispositions and names.dispositions(limit.dispositions)}
            for name, limit in study.limits.items()
        ],
        "mortalities": list(mortality_rows(study, names, line_of)),
        "species_groups": [
            {"species": names.one_species(group), "members": names.species(members)}
            for group, members in study.species_groups.items()
        ],
        "unidentified": [
            {"unidentified": names.one_species(name), "members": names.species(named)}
            for name, named in study.unidentified.items()
        ],
        "recorded_years": [
            {
                "disposition": disposition and names.dispositions([disposition])[0],
                "species": species and names.one_species(species),
                "first_year": first,
                "last_year": last,
            }
            for disposition, species, ranges in [*of_species, *study.disposition_years]
            for first, last in ranges
        ],
        "length_weights": [
            {"species": names.one_species(species), "a": relation.a, "b": relation.b}
            for species, relation in (study.sizes.weight if study.sizes else {}).items()
        ],
        "assessment": assessment_rows(study.assessment or Assessment(), study.catch_unit),
        "names": [mention._asdict() for mention in names.mentions],
    }


def _settings(study: Study, path: Path) -> Row:
    fleet, sizes = study.fleet, study.sizes
    return {
        **study.model_dump(include={"title", "effort_unit", "catch_unit", "incomplete_rows"}),
        "study_file": path.name,
        "asks_for_deaths": study.asks_for_deaths,
        "mortality_factor": study.mortality_factor,
        "has_fleet": fleet is not None,
        "has_positions": bool(study.positions),
        "fleet_has_positions": "fleet" in study.positions,
        "fleet_has_vessels": bool(fleet and fleet.vessel),
        "has_grid": study.grid is not None,
        "is_degrees": next((each.is_degrees for each in study.positions.values()), None),
        "map_cell": study.map and study.map.cell,
        "has_multiplier": bool(fleet and fleet.multiplier),
        "has_trips": study.hauls.trip is not None,
        "has_weights": study.hauls.weight is not None,
        "keeps_zero_effort": study.hauls.zero_effort == "keep",
        "has_dispositions": isinstance(study.catch, LongCatch) and study.catch.disposition is not None,
        "catch_is_wide": not isinstance(study.catch, LongCatch),
        "has_shares": study.hauls.sampled is not None,
        "has_raising_factors": len(study.amount_columns) > 1,
        "fleet_is_undated": bool(fleet and not fleet.is_dated),
        "fleet_is_wide": bool(fleet and fleet.across),
        "haul_effort_scale": study.hauls.effort_scale,
        "fleet_effort_scale": fleet.effort_scale if fleet else 1,
        "fill_gaps": fleet.fill_gaps if fleet else 0,
        "min_vessels": study.confidential.min_vessels if study.confidential else None,
        "length_bin": sizes.bin if sizes else None,
        "size_factors": _positions(study, sizes.by if sizes else []),
        "definition": study.model_dump_json(by_alias=True, exclude_unset=True),
    }


def _positions(study: Study, factors: list[str]) -> list[int]:
    return sorted({study.factor_position(factor) for factor in factors})


def _analysis(study: Study, names: Names, name: str) -> Row:
    analysis = study.analyses[name]
    row: Row = {"method": analysis.method, "kind": analysis.kind}
    if isinstance(analysis, DerivedAnalysis):
        *links, source = study.scaling_chain(name)
        scaled = [link for each in links if isinstance(link := study.analyses[each], DerivedAnalysis)]
        chosen = next((link.species for link in scaled if link.species), None)
        return row | {
            "species": chosen and names.species(chosen),
            "scaled_from": source,
            "scaled_by": math.prod(link.by for link in scaled),
        }
    first_year, last_year = analysis.rate_years or (0, ALL_YEARS)
    uses_fleet = analysis.kind == "bycatch" and study.fleet is not None
    shares = bool(shared_out_by(study, analysis))
    return row | {
        **analysis.needs._asdict(),
        "species": analysis.species and names.species(analysis.species),
        "is_summed": analysis.dispositions == "summed",
        "cell_factors": _positions(study, analysis.cell_factors),
        "strata": _positions(study, getattr(analysis, "fleet_factors", [])),
        "needed_factors": _positions(
            study, [*analysis.cell_factors, *analysis.where, *analysis.needs.other_factors]
        ),
        "needed_covariates": [list(study.covariates).index(name) + 1 for name in analysis.needs.covariates],
        "first_year": first_year,
        "last_year": last_year,
        "uses_fleet": uses_fleet,
        "uses_grid": analysis.needs.uses_grid and study.grid is not None,
        "uses_trips": (uses_fleet and analysis.needs.uses_trips) or analysis.needs.clusters == "trip",
        "is_weighted": study.hauls.weight is not None,
        # Hauls that have weights or give shares are summed as clusters of one.
        "sums_clusters": analysis.kind == "bycatch"
        and (study.hauls.weight is not None or shares or analysis.needs.clusters != "haul"),
        "shares_unidentified": shares,
        "share_factors": _positions(study, list(analysis.needs.share_factors)),
        "subtotals": _positions(study, getattr(analysis, "subtotals", [])),
    }


def _replaced_years(study: Study, name: str) -> dict[int, tuple[int, int]]:
    """A scaled analysis inherits the replacements of what it scales."""
    replaced: dict[int, tuple[int, int]] = {}
    for link in reversed(study.scaling_chain(name)):
        replaced |= getattr(study.analyses[link], "replace_years", {})
    return replaced


def mortality_rows(study: Study, names: Names, line_of: Callable[[KeyPath], int | None]) -> Iterator[Row]:
    """An entry that names an analysis also reaches those that scale it, at a greater `distance`."""
    for number, entry in enumerate(study.mortalities):
        levels = [name for factor, listed in entry.where.items() for name in names.levels(factor, listed)]
        cases = list(product(or_any(names.species(entry.species or [])), or_any(levels)))
        line = line_of(("assessment", "post_release_mortality", number))
        stated: Row = {"rate": entry.rate, "se": entry.se, "line": line}
        for analysis in study.analyses:
            chain = study.scaling_chain(analysis)
            distance = next((n for n, link in enumerate(chain) if link in (entry.analyses or [])), None)
            if entry.analyses and distance is None:
                continue
            row = {"analysis": analysis, "origin": chain[-1], "distance": distance, "entry": number}
            yield from (stated | row | {"species": species, "level": level} for species, level in cases)
