"""The terms of a model. They are lists of names: nothing is parsed or evaluated."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

from bycatch.stats.model.data import YEAR

Names = tuple[str, ...]


class Term(NamedTuple):
    """One coefficient for each combination of the factors' levels, times the product of the covariates."""

    factors: Names = ()
    covariates: Names = ()

    @property
    def name(self) -> str:
        return ":".join(self.factors + self.covariates) or "intercept"


@dataclass(frozen=True)
class ModelFormula:
    """The terms of one model.

    Examples
    --------
    >>> formula = ModelFormula("factor", {"depth"}, smooths=("depth",), random=(("trip",),))
    >>> formula.plus([("area", "season")]).text
    'year + area + season + area:season + smooth(depth) + random(trip)'
    """

    year_effect: str
    # The names that are covariates. The others are factors.
    numbers: Collection[str] = ()
    terms: tuple[Names, ...] = ()
    smooths: Names = ()
    random: tuple[Names, ...] = ()
    # Whether predictions are scaled so that those of the hauls add up to their catch.
    is_calibrated: bool = False
    # For each set of fields, the factor that has one for each level. The steady field has none.
    fields: tuple[Names, ...] = ()
    # Whether the yearly fields are an AR(1) series.
    persists: bool = False
    # Whether the SDs of smooths and fields have a weak prior. A trend then has a smooth part too.
    has_sd_priors: bool = False

    def persists_by(self, factors: Names) -> bool:
        return self.persists and factors == (YEAR,)

    def plus(self, terms: Iterable[Sequence[str]]) -> "ModelFormula":
        return replace(self, terms=self.terms + tuple(map(tuple, terms)))

    @property
    def has_trend(self) -> bool:
        return self.year_effect == "partly_pooled"

    @property
    def all_smooths(self) -> Names:
        return (YEAR,) * (
            self.year_effect == "smooth" or (self.has_trend and self.has_sd_priors)
        ) + self.smooths

    @property
    def all_random(self) -> list[Term]:
        year = [(YEAR,)] * (self.year_effect in ("random", "partly_pooled"))
        return _distinct(Term(names) for names in (*year, *self.random))

    @property
    def fixed(self) -> list[Term]:
        """The fixed terms, with the linear part of each smooth and the terms within each interaction."""
        year = [(YEAR,)] * (self.year_effect not in ("random", "none"))
        written = [*year, *self.terms, *((name,) for name in self.smooths)]
        parts = [
            part for names in written for size in range(len(names)) for part in combinations(names, size + 1)
        ]
        return _distinct([Term(), *map(self._term, sorted(parts, key=len))])

    def _term(self, names: Names) -> Term:
        numbers = {*self.numbers, *([] if self.year_effect == "factor" else [YEAR])}
        return Term(tuple(n for n in names if n not in numbers), tuple(n for n in names if n in numbers))

    @property
    def text(self) -> str:
        fixed = [term.name for term in self.fixed[1:] if term.name not in self.all_smooths]
        if self.has_trend:
            fixed = ["trend(year)", *(name for name in fixed if name != YEAR)]
        smooths = [f"smooth({name})" for name in self.all_smooths]
        random = [f"random({term.name})" for term in self.all_random]
        return " + ".join([*fixed, *smooths, *random, *map(field_name, self.fields)]) or "1"

    @property
    def identity(self) -> tuple[frozenset[frozenset[str]], tuple[Names, ...]]:
        """A key that is equal for formulas that differ only in how their fixed terms are written."""
        return frozenset(frozenset(term.factors + term.covariates) for term in self.fixed), self.fields


def field_name(factors: Names) -> str:
    return ":".join(("space", *factors))


def _distinct(terms: Iterable[Term]) -> list[Term]:
    firsts: dict[frozenset[str], Term] = {}
    for term in terms:
        firsts.setdefault(frozenset(term.factors + term.covariates), term)
    return list(firsts.values())
