"""The list form of `assessment.post_release_mortality`: rates by species, analysis and level of a factor."""

from itertools import combinations, product
from typing import Annotated, Self

from pydantic import Field, model_validator

from bycatch.study.base import KeyGroup, Name, SomeNames, fold

# A species, an analysis and a level. None stands for any.
Case = tuple[str | None, str | None, str | None]


def or_any(names: list[str] | None) -> list[str | None]:
    return [*names] if names else [None]


class Mortality(KeyGroup):
    """The share of live releases that die. Of the entries that fit a release, the narrowest holds."""

    rate: Annotated[float, Field(ge=0, le=1)]
    se: Annotated[float, Field(ge=0)] = 0
    """Its standard error, which all the years and strata that take the rate share."""
    species: SomeNames | None = None
    analyses: SomeNames | None = None
    where: dict[Name, SomeNames] = Field(default_factory=dict, max_length=1)
    """One factor of the fleet, and the levels that have this rate."""

    @model_validator(mode="after")
    def _a_share_can_have_this_se(self) -> Self:
        if self.se and self.se**2 >= self.rate * (1 - self.rate) - 1e-12:
            raise ValueError(
                f"no share of {self.rate:g} can have an SE of {self.se:g}. Give the SE as a share too, "
                "and not as a CV or a percentage"
            )
        return self

    @property
    def levels(self) -> list[str]:
        return [level for levels in self.where.values() for level in levels]

    @property
    def cases(self) -> set[Case]:
        species, levels = ([fold(name) for name in names] for names in (self.species or [], self.levels))
        return set(product(or_any(species), or_any(self.analyses), or_any(levels)))


def check_entries(entries: list[Mortality]) -> list[Mortality]:
    """Refuses entries unless one is the most specific for each release, so that their order is no matter."""
    if len(factors := sorted({factor for entry in entries for factor in entry.where})) > 1:
        raise ValueError(
            f"the rates differ by both {factors[0]} and {factors[1]}, and can follow only one factor. "
            f"Give each level of {factors[1]} its own analysis with `where`, and name those in `analyses`"
        )
    stated = {case for entry in entries for case in entry.cases}
    for (first, one), (second, other) in combinations(enumerate(entries, start=1), 2):
        for mine, theirs in product(one.cases, other.cases):
            pairs = list(zip(mine, theirs, strict=True))
            if any(a and b and a != b for a, b in pairs):
                continue
            both = tuple(a or b for a, b in pairs)
            if mine == theirs or both not in stated:
                what = ", ".join(filter(None, both)) or "every release"
                remedy = "Keep one" if mine == theirs else "Add an entry for just that case"
                raise ValueError(f"entries {first} and {second} both give the rate for {what}. {remedy}")
    return entries
