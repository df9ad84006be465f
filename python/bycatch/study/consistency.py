"""Checks that the parts of a study agree with each other, before any data is read."""

from collections import Counter
from collections.abc import Iterable, Iterator

from bycatch.findings import suggest
from bycatch.study.analysis_base import AbundanceAnalysis, DerivedAnalysis, HaulAnalysis
from bycatch.study.base import KeyPath, Problem, fold
from bycatch.study.handover import is_index
from bycatch.study.schema import Study
from bycatch.study.tables import WideCatch
from bycatch.study.unidentified import sharing_problems

# A factor becomes a column of the stratum marts, so it cannot share a name with their other columns.
RESERVED_NAMES = frozenset(
    {
        *("analysis", "species", "disposition", "year", "observed_hauls", "positive_hauls"),
        *("observed_catch", "observed_effort", "log_mean", "log_variance", "rate", "rate_se"),
        *("rate_lower", "rate_upper", "fleet_effort", "estimate", "se", "rate_source", "rate_hauls"),
        "withheld",
    }
)


def disagreements(study: Study) -> Iterator[Problem]:
    yield from _factor_names(study)
    yield from _haul_keys(study)
    yield from _species_names(study)
    yield from _raised_counts(study)
    yield from sharing_problems(study)
    yield from _effort_layout(study)
    yield from _positions(study)
    yield from _limits_and_mortalities(study)
    if study.sizes:
        yield from _unknown_factors(study, ("sizes", "by"), study.sizes.by)
    for name in study.assessment.fleets if study.assessment else ():
        if name not in study.analyses:
            yield ("assessment", "fleets", name), name, _no_analysis(name, study.analyses)
    if study.sizes and study.hauls.weight:
        yield (
            ("sizes",),
            None,
            "the summaries of sizes give every animal the same weight, so they cannot honour `hauls.weight`. "
            "Move `sizes` to a study of its own, which describes the sample and not the fleet.",
        )
    if study.confidential and not study.hauls.vessel:
        yield ("confidential",), None, "it counts vessels, but none is named. Add `vessel: COLUMN` to hauls."
    for name, analysis in study.analyses.items():
        path = ("analyses", name)
        if isinstance(analysis, DerivedAnalysis):
            yield from _scaled(study, name, analysis)
        else:
            yield from _fitted(study, path, analysis)
            yield from _design(study, path, analysis)
        for year, (first, last) in getattr(analysis, "replace_years", {}).items():
            if first == last == year:
                yield (*path, "replace_years"), str(year), "the range has no other year. Widen it."


def _no_analysis(name: str, known: Iterable[str]) -> str:
    return f"there is no analysis '{name}'. {suggest(name, known)}"


def _no_factor(study: Study, name: str) -> str:
    return (
        f"'{name}' is not one of the study's factors. {suggest(name, study.factors)} List it under `factors`."
    )


def _factor_names(study: Study) -> Iterator[Problem]:
    taken = set(RESERVED_NAMES)
    for name in study.factors:
        if name.casefold() in taken:
            yield (
                ("factors", name),
                name,
                f"'{name}' is already a column of the results. Give the factor another name, "
                f"with `from: {name}`. Year needs no factor: every analysis is by year.",
            )
        taken.add(name.casefold())
    for name in study.covariates:
        if name.casefold() in {*taken, "trip", "vessel", "intercept", "dispersion", "power", "calibration"}:
            yield (
                ("covariates", name),
                name,
                f"'{name}' is already the name of a factor, a covariate or a result. Give this covariate "
                f"another name, with `from: {name}`. For a trend over the years, use `year_effect`.",
            )
        taken.add(name.casefold())


def _haul_keys(study: Study) -> Iterator[Problem]:
    ids = study.hauls.id or []
    for key, table in (("catch", study.catch), ("sizes", study.sizes)):
        columns = getattr(table, "haul", ids)
        if len(columns) != len(ids):
            yield (
                (key, "haul"),
                None,
                f"it has {len(columns)} column(s) and `hauls.id` has {len(ids)}. "
                "Name the columns that identify a haul in both, in the same order.",
            )


def _effort_layout(study: Study) -> Iterator[Problem]:
    if study.hauls.effort_in == "catch" and isinstance(study.catch, WideCatch):
        yield ("hauls", "effort_in"), "catch", "the catch is in the hauls' own table. Remove `effort_in`."
    if study.fleet and study.fleet.across and not study.fleet.years_run_across:
        across = study.fleet.across
        names = [
            name for factor, rule in study.factor_rules.items() for name in (factor, rule.source) if name
        ]
        if fold(across) not in map(fold, names):
            yield (
                ("fleet", "across"),
                across,
                f"'{across}' is neither `year` nor one of the study's factors. {suggest(across, names)} "
                "List it under `factors`.",
            )


def _positions(study: Study) -> Iterator[Problem]:
    add = "Add `position: {latitude: COLUMN, longitude: COLUMN}`, or `{x: COLUMN, y: COLUMN}` in km, to"
    positions = study.positions
    for name, position in positions.items():
        first, other = next(iter(positions.items()))
        if position.is_degrees != other.is_degrees:
            units = ["km", "degrees"]
            yield (
                (name, "position"),
                None,
                f"it is in {units[position.is_degrees]}, and that of `{first}` is in "
                f"{units[other.is_degrees]}. Give both as latitude and longitude, or both on one projection.",
            )
    if study.map and not positions:
        yield ("map",), None, f"nothing has a position. {add} hauls."
    for name, analysis in study.analyses.items():
        needed = ["hauls", "fleet"] if analysis.kind == "bycatch" and study.fleet else ["hauls"]
        if analysis.needs.uses_positions and (lacking := [each for each in needed if each not in positions]):
            yield ("analyses", name), None, f"it needs positions. {add} {' and '.join(lacking)}."


def _raised_counts(study: Study) -> Iterator[Problem]:
    for name, analysis in study.analyses.items():
        if analysis.needs_counts and study.raises_amounts:
            yield (
                ("analyses", name, "method"),
                analysis.method,
                "this is a model of the animals counted, and a raised amount is no count even where it is "
                "whole. Use `method: ratio`. Or, if one share applies to all of a haul's catch, give the "
                "counts alone as `catch.amount` and move that share from `hauls.sampled` to the columns of "
                "`hauls.effort`.",
            )


def _species_names(study: Study) -> Iterator[Problem]:
    groups = set(map(fold, study.species_groups))
    for group, members in study.species_groups.items():
        for member in members:
            if fold(member) in groups - {fold(group)}:
                yield ("species_groups", group), member, f"'{member}' is a group. List its species instead."
    by_species: dict[KeyPath, Iterable[str]] = {
        ("species_groups",): study.species_groups,
        ("unidentified",): study.unidentified,
        ("catch", "columns"): getattr(study.catch, "columns", {}),
        ("sizes", "weight"): study.sizes.weight if study.sizes else {},
    }
    for path, names in by_species.items():
        for name, times in Counter(map(fold, names)).items():
            if times > 1:
                yield path, name, f"'{name}' is named twice, in different spellings. Keep one."


def _unknown_factors(study: Study, path: KeyPath, names: Iterable[str]) -> Iterator[Problem]:
    for name in names:
        if name == "year":
            yield path, name, "every analysis is by year already. Remove 'year', or use `rate_years`."
        elif name not in study.factors:
            yield path, name, _no_factor(study, name)


def _fitted(study: Study, path: KeyPath, analysis: HaulAnalysis) -> Iterator[Problem]:
    factors = analysis.cell_factors
    yield from _unknown_factors(study, path, dict.fromkeys(factors))
    yield from _unknown_factors(study, (*path, "where"), analysis.where)
    for name in dict.fromkeys(name for name in factors if factors.count(name) > 1):
        yield path, name, f"the factor '{name}' is named twice. Keep one."
    yield from (((*path, *keys), value, words) for keys, value, words in analysis.problems())


def _design(study: Study, path: KeyPath, analysis: HaulAnalysis) -> Iterator[Problem]:
    """Refuses an analysis whose method cannot allow for the way that the hauls were sampled."""
    hauls, clusters = study.hauls, analysis.needs.clusters
    yield from _unknown_factors(study, (*path, "subtotals"), getattr(analysis, "subtotals", []))
    if clusters != "haul" and not getattr(hauls, clusters):
        yield (
            (*path, "clusters"),
            clusters,
            f"the hauls name no {clusters}. Add `{clusters}: COLUMN` to hauls.",
        )
    for key, reason in (
        ("weight", hauls.weight and analysis.why_no_weights),
        ("zero_effort: keep", hauls.zero_effort == "keep" and analysis.why_no_zero_effort),
    ):
        if reason:
            yield (
                (*path, "method"),
                analysis.method,
                f"{reason}, so it cannot honour `hauls.{key}`. Use {study.plain_methods} without the "
                "bootstrap, or remove this analysis. Removing the key instead could bias every estimate.",
            )


def _scaled(study: Study, name: str, analysis: DerivedAnalysis) -> Iterator[Problem]:
    path, source = ("analyses", name, "from"), analysis.source
    last = study.analyses.get(study.scaling_chain(name)[-1])
    if source not in study.analyses:
        yield path, source, _no_analysis(source, set(study.analyses) - {name})
    elif isinstance(last, DerivedAnalysis):
        yield path, source, "the scaled analyses go round in a circle. Scale one that is fitted to hauls."
    elif isinstance(last, AbundanceAnalysis):
        yield path, source, "an index has no bycatch to scale. Name a bycatch analysis."


def _limits_and_mortalities(study: Study) -> Iterator[Problem]:
    for name, limit in study.limits.items():
        path: KeyPath = ("limits", name)
        if not study.fleet:
            yield path, name, "the study has no fleet, so it has no total to compare. Add `fleet`."
        if limit.period and limit.period not in study.periods:
            words = f"there is no period '{limit.period}'. {suggest(limit.period, study.periods)}"
            yield (*path, "period"), limit.period, f"{words} Give its years under `periods`."
        yield from _not_bycatch(study, (*path, "analyses"), limit.analyses or [])
        named = [each for each in limit.analyses or [] if each in study.analyses]
        lacking = [each for each in named if not _estimates(study, each, limit.species)]
        if lacking or not any(_estimates(study, each, limit.species) for each in study.analyses):
            who = f"{lacking[0]} does not estimate" if lacking else "no analysis estimates"
            words = f"{who} the bycatch of '{limit.species}'. Add it to the analysis's `species`."
            yield (*path, "species"), limit.species, words
    for place, entry in enumerate(study.mortalities):
        path = ("assessment", "post_release_mortality", place)
        yield from _not_bycatch(study, (*path, "analyses"), entry.analyses or [])
        for factor in entry.where.keys() - set(study.factors):
            yield (*path, "where"), factor, _no_factor(study, factor)
    yield from _indices(study, study.assessment.as_index if study.assessment else [])


def _estimates(study: Study, name: str, species: str) -> bool:
    chain = [study.analyses[link] for link in study.scaling_chain(name) if link in study.analyses]
    has_species = all(not link.species or fold(species) in map(fold, link.species) for link in chain)
    return has_species and not is_index(study, name)


def _not_bycatch(study: Study, path: KeyPath, names: Iterable[str]) -> Iterator[Problem]:
    for name in names:
        if name not in study.analyses:
            yield path, name, _no_analysis(name, study.analyses)
        elif study.analyses[name].kind == "index":
            yield path, name, f"{name} is an index, and has no total of bycatch. Remove it from this list."


def _indices(study: Study, names: list[str]) -> Iterator[Problem]:
    path = ("assessment", "as_index")
    yield from _not_bycatch(study, path, names)
    if names and not study.fleet:
        yield path, None, "the study has no fleet to raise a total to. Give the strata's areas as `fleet`."
    for name in filter(study.analyses.__contains__, names):
        fitted = study.analyses.get(study.scaling_chain(name)[-1])
        if not fitted or fitted.kind == "index":
            continue
        if not fitted.needs.pools:
            remedy = "Use a design-based method, such as `mean`, or an index method."
            yield path, name, f"{name} draws its years together, which flattens a trend. {remedy}"
        elif fitted.needs.years != "annual" or any(pool.years_each_side for pool in fitted.needs.pools):
            remedy = "Give it `years: annual`, and do not `borrow` from other years."
            yield path, name, f"{name} shares rates among years, which flattens a trend. {remedy}"
