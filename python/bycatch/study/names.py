"""Every species and level that a study names, each brought to one spelling."""

from collections.abc import Iterable
from typing import NamedTuple

from bycatch.study.analysis_base import HaulAnalysis
from bycatch.study.base import fold, tidy
from bycatch.study.schema import Study
from bycatch.study.tables import WideCatch

_NAMES_IN_ASSESSMENT = {
    **dict.fromkeys(("species", "mean_weight_kg"), "species"),
    **dict.fromkeys(("dead", "live"), "disposition"),
}


class Mention(NamedTuple):
    """A species, disposition or level that the study names under the key `place`."""

    field: str
    name: str
    # True where the study defines the name, and False where the data must have it.
    defines: bool
    place: str
    analysis: str | None


class Names:
    """The first spelling in the study stands for all that differ from it only in case or spaces."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._spellings: dict[tuple[str, str], str] = {}
        self.mentions: list[Mention] = []
        self._collect_definitions()
        self._collect_uses()

    def species(self, names: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(self._spell("species", name) for name in names))

    def one_species(self, name: str) -> str:
        return self._spell("species", name)

    def dispositions(self, names: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(self._spell("disposition", name) for name in names))

    def levels(self, factor: str, names: Iterable[str]) -> list[str]:
        return [self._spell(self._field(factor), name) for name in names]

    def _field(self, factor: str) -> str:
        return f"factor_{self._study.factor_position(factor)}"

    def _spell(self, field: str, name: str) -> str:
        return self._spellings.setdefault((field, fold(name)), tidy(name))

    def _note(
        self, field: str, names: Iterable[str], place: str, analysis: str | None = None, defines: bool = False
    ) -> None:
        self.mentions += [
            Mention(field, self._spell(field, name), defines, place, analysis) for name in names
        ]

    def _collect_definitions(self) -> None:
        study = self._study
        if isinstance(study.catch, WideCatch):
            self._note("species", study.catch.columns, "catch.columns", defines=True)
        self._note("species", study.species_groups, "species_groups", defines=True)
        for factor, rule in study.factor_rules.items():
            levels = [*rule.class_labels, *(rule.groups or {})]
            self._note(self._field(factor), levels, f"factors.{factor}", defines=True)

    def _collect_uses(self) -> None:
        study = self._study
        for name, analysis in study.analyses.items():
            self._note("species", analysis.species or [], f"analyses.{name}.species", name)
            for key, factor, levels in analysis.named_levels() if isinstance(analysis, HaulAnalysis) else ():
                self._note(self._field(factor), levels, f"analyses.{name}.{key}", name)
        for group, members in study.species_groups.items():
            self._note("species", members, f"species_groups.{group}")
        for name, named in study.unidentified.items():
            self._note("species", [name, *named], f"unidentified.{name}")
        self._note("species", study.recorded_years, "recorded_years")
        self._note("disposition", study.recorded_dispositions, "recorded_dispositions")
        for disposition, species, _ in study.disposition_years:
            self._note("species", [species] if species else [], f"recorded_dispositions.{disposition}")
        self._note("species", study.sizes.weight if study.sizes else [], "sizes.weight")
        for key, field in _NAMES_IN_ASSESSMENT.items():
            names = getattr(study.assessment, key, None)
            if isinstance(names, list | dict):
                self._note(field, [name for name in names if fold(name) != "all"], f"assessment.{key}")
        for entry in study.mortalities:
            place = "assessment.post_release_mortality"
            self._note("species", [name for name in entry.species or [] if fold(name) != "all"], place)
            for factor, levels in entry.where.items():
                self._note(self._field(factor), levels, place)
        for name, limit in study.limits.items():
            self._note("species", [limit.species], f"limits.{name}.species")
            counted = [each for each in limit.dispositions or [] if fold(each) != "all"]
            self._note("disposition", counted, f"limits.{name}.dispositions")
