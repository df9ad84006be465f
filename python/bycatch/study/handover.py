"""Warns of settings that would hand a stock assessment the same data twice, or the wrong deaths."""

from collections.abc import Iterable, Iterator
from itertools import combinations

from bycatch.findings import Finding
from bycatch.study.analysis_base import DerivedAnalysis, HaulAnalysis
from bycatch.study.base import fold
from bycatch.study.schema import Study


def handover_findings(study: Study, file: str) -> list[Finding]:
    """Warns of analyses in `assessment.fleets` that overlap, and of a mortality that cannot be applied."""
    if not (settings := study.assessment):
        return []
    findings = [
        Finding("warning", "overlapping_analyses", message, file, column="assessment.fleets")
        for message in overlaps(study, settings.fleets)
    ]
    if settings.post_release_mortality is None or "all" in map(fold, settings.live or []):
        return findings
    bycatch = [name for name in study.analyses if not is_index(study, name)]
    chosen = [name for name in bycatch if name in settings.fleets]
    summed = [name for name in chosen or bycatch if is_summed(study, name)]
    column = "assessment.post_release_mortality"
    return findings + [
        Finding("warning", "mortality_not_applied", skipped_mortality(study, name), file, column=column)
        for name in (summed if chosen or summed == bycatch else [])
    ]


def is_index(study: Study, name: str) -> bool:
    """Whether an assessment takes the analysis as an index, and not as catch."""
    return study.analyses[name].kind == "index" or bool(
        study.assessment and name in study.assessment.as_index
    )


def is_summed(study: Study, name: str) -> bool:
    fitted = study.fitted_analysis(name)
    return isinstance(fitted, HaulAnalysis) and fitted.dispositions == "summed"


def skipped_mortality(study: Study, name: str) -> str:
    opening = f"`assessment.post_release_mortality` is not applied to {name}"
    if is_summed(study, name):
        return (
            f"{opening}: `dispositions: summed` adds its live releases to the dead, so all count as dead. "
            "Hand on an analysis with `dispositions: each`."
        )
    return f"{opening}: none of its dispositions is live. If some are, list them under `assessment.live`."


def overlaps(study: Study, names: Iterable[str]) -> Iterator[str]:
    """A message for each pair of these analyses, both catches or both indices, that nothing keeps apart."""
    for first, second in combinations(names, 2):
        one, other = study.analyses[first], study.analyses[second]
        # A scaled analysis stands for another fleet.
        if isinstance(one, DerivedAnalysis) or isinstance(other, DerivedAnalysis):
            continue
        if is_index(study, first) != is_index(study, second) or _are_apart(study, one, other):
            continue
        shared, harm = (
            ("hauls", "weigh them twice")
            if is_index(study, first)
            else ("fleet effort", "count its bycatch twice")
        )
        yield (
            f"The analyses {first} and {second} overlap: no `where` keeps their {shared} apart, so an "
            f"assessment that takes both would {harm}. Keep one in `assessment.fleets`, or give them "
            "different levels of one factor in `where`."
        )


def _are_apart(study: Study, one: HaulAnalysis, other: HaulAnalysis) -> bool:
    lists = [(one.where[factor], other.where[factor]) for factor in one.where if factor in other.where]
    wanted = study.assessment.species if study.assessment else None
    species = [set(map(fold, names)) for names in (one.species, other.species, wanted) if names]
    if species and not set.intersection(*species):
        return True
    if any(set(map(fold, mine)).isdisjoint(map(fold, theirs)) for mine, theirs in lists):
        return True
    mine, theirs = one.own_years, other.own_years
    return bool(mine and theirs and (mine[1] < theirs[0] or theirs[1] < mine[0]))
