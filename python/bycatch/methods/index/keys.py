"""The keys of an abundance index."""

from typing import Literal, Self

from pydantic import Field, model_validator

from bycatch.study.analysis_base import AbundanceAnalysis, Needs
from bycatch.study.base import KeyGroup, Names, Positive


class RandomInteractions(KeyGroup):
    """The factors whose interaction with year is a random effect, in each part."""

    proportion: Names = Field(default_factory=list)
    positive: Names = Field(default_factory=list)


class IndexAnalysis(AbundanceAnalysis):
    """A standardised index of abundance."""

    method: Literal["delta_lognormal_index", "lognormal_index"]
    candidates: Names | None = None
    """Factors to choose from, stepwise."""
    terms: Names | None = None
    """Factors to fit, with no selection."""
    year_first: bool = True
    """If false, year competes with the candidates and is added at the end if not chosen."""
    random_interactions: Literal["auto", "none"] | RandomInteractions | None = None
    """Year × factor random effects: by AIC (the default with candidates), none, or named for each part."""
    constant: Positive | None = None
    """For lognormal_index: the number added to each catch rate before its log is taken."""
    clusters: Literal["haul", "trip", "vessel"] = "haul"
    """The unit that was sampled. With `trip` or `vessel`, the errors come from the spread between them."""

    @model_validator(mode="after")
    def _factors_are_chosen_or_fixed(self) -> Self:
        if self.candidates is not None and self.terms is not None:
            raise ValueError(
                "it has both `candidates` and `terms`. Keep `candidates` to choose among the factors, "
                "or `terms` to fit them all"
            )
        return self

    @model_validator(mode="after")
    def _keys_suit_the_method(self) -> Self:
        if self.method == "delta_lognormal_index":
            if self.constant is not None:
                raise ValueError(
                    "delta_lognormal_index models the zeros itself and takes no `constant`. "
                    "Remove it, or use lognormal_index"
                )
        elif self.constant is None:
            raise ValueError(
                "lognormal_index needs `constant`, the number added to each catch rate before its log is "
                "taken. Add one that is small beside the usual rate, such as a tenth of the mean"
            )
        elif self._factor_lists["random_interactions.proportion"]:
            raise ValueError(
                "lognormal_index has no proportion part. Name its random interactions under `positive`"
            )
        return self

    @model_validator(mode="after")
    def _factors_are_listed_once(self) -> Self:
        for key, factors in self._factor_lists.items():
            if "year" in factors:
                raise ValueError(f"`{key}` lists year, which every index already has. Remove it")
            if repeated := [factor for factor in factors if factors.count(factor) > 1]:
                raise ValueError(f"`{key}` lists '{repeated[0]}' more than once. List it once")
        return self

    @property
    def needs(self) -> Needs:
        return Needs(clusters=self.clusters)

    @property
    def random(self) -> Literal["auto", "none"] | RandomInteractions:
        """Fixed `terms` mean that exact model, unless interactions are asked for."""
        return self.random_interactions or ("auto" if self.candidates else "none")

    def random_of(self, part: str) -> Literal["auto"] | list[str]:
        """The factors whose interaction with year is random in one part."""
        return "auto" if self.random == "auto" else self._factor_lists[f"random_interactions.{part}"]

    @property
    def _factor_lists(self) -> dict[str, list[str]]:
        named = self.random
        random = RandomInteractions() if isinstance(named, str) else named
        return {
            "terms": self.terms or [],
            "candidates": self.candidates or [],
            "random_interactions.proportion": random.proportion,
            "random_interactions.positive": random.positive,
        }

    @property
    def cell_factors(self) -> list[str]:
        return list(dict.fromkeys(factor for factors in self._factor_lists.values() for factor in factors))
