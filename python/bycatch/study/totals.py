"""Checks that the limits, release mortalities and exported indices agree with the rest of the study."""

from collections.abc import Iterable, Iterator

from bycatch.findings import suggest
from bycatch.study.base import KeyPath, Problem, fold
from bycatch.study.handover import is_index
from bycatch.study.schema import Study


def totals_problems(study: Study) -> Iterator[Problem]:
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
            words = f"'{factor}' is not one of the study's factors. {suggest(factor, study.factors)}"
            yield (*path, "where"), factor, f"{words} List it under `factors`."
    yield from _indices(study, study.assessment.as_index if study.assessment else [])


def _estimates(study: Study, name: str, species: str) -> bool:
    chain = [study.analyses[link] for link in study.scaling_chain(name) if link in study.analyses]
    has_species = all(not link.species or fold(species) in map(fold, link.species) for link in chain)
    return has_species and not is_index(study, name)


def _not_bycatch(study: Study, path: KeyPath, names: Iterable[str]) -> Iterator[Problem]:
    for name in names:
        if name not in study.analyses:
            yield path, name, f"there is no analysis '{name}'. {suggest(name, study.analyses)}"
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
