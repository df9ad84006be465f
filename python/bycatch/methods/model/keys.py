"""The keys of `model` and `model_index`."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from bycatch.findings import suggest
from bycatch.study.analysis_base import AbundanceAnalysis, BycatchAnalysis, HaulAnalysis, Needs
from bycatch.study.base import Name, Names, Positive, Problem, as_list

MOST_TERMS = 30
MOST_IN_A_TERM = 3
MOST_SMOOTHS = 10
# Each has an SD to estimate, and an interval is averaged over all of the SDs together.
MOST_RANDOM = 6
MOST_SPACE_BY = 3
COUNT_FAMILIES = ("poisson", "negative_binomial", "negative_binomial_1")
# These set each level's mean by a weighted sum of its catches, so it is right whatever their true
# distribution is. NB1's is not, and a delta model's presence takes no account of effort.
SAFER_FAMILIES = ("negative_binomial", "tweedie")

Family = Literal[
    "poisson", "negative_binomial", "negative_binomial_1", "tweedie", "delta_lognormal", "delta_gamma"
]
YearEffect = Literal["factor", "linear", "smooth", "random", "none", "partly_pooled"]
Terms = Annotated[
    list[Annotated[Names, Field(min_length=1, max_length=MOST_IN_A_TERM)]],
    BeforeValidator(as_list, json_schema_input_type=list[Names] | str),
]


def _names(*terms: Iterable[Iterable[str]]) -> list[str]:
    return list(dict.fromkeys(name for listed in terms for term in listed for name in term))


class _ModelKeys(HaulAnalysis):
    worker_module = "bycatch.methods.model.series"
    why_no_clusters = (
        "a model always allows for the trips that `hauls.trip` names. Remove this key, and for vessels use "
        "`random: [trip, vessel]`."
    )

    family: Annotated[
        list[Literal[Family, "auto"]],
        BeforeValidator(as_list, json_schema_input_type=list[Family] | Literal[Family, "auto"]),
        Field(min_length=1),
    ] = Field(default=["auto"])
    """The distribution of a haul's catch, or several to choose among. `auto` tries those that suit."""
    year_effect: YearEffect
    terms: Terms = Field(default_factory=list, max_length=MOST_TERMS)
    """Factors, covariates and interactions, such as `[area, season]`, that are always fitted."""
    smooths: Names = Field(default_factory=list, max_length=MOST_SMOOTHS)
    """Covariates to fit a penalised spline of."""
    random: Terms = Field(default_factory=list, max_length=MOST_RANDOM)
    """Normal effects of `trip`, `vessel`, a factor or an interaction, such as `[year, area]`.

    With `year_effect: partly_pooled`, the default is year by the factors in `terms`, and trip.
    """
    candidates: Terms = Field(default_factory=list, max_length=MOST_TERMS)
    """Terms to choose among."""
    choose_by: Literal["cross_validation", "aic", "bic"] = "cross_validation"
    space: bool | Literal["auto"] | None = None
    """Whether to add a Matérn field of position. `auto` tries the model with and without its fields."""
    space_by: Names = Field(default_factory=list, max_length=MOST_SPACE_BY)
    """`year`, or factors: each of their levels has a further field, with the same range."""
    space_persists: bool = False
    """Whether the yearly fields are an AR(1) series, and not independent."""
    space_resolution: Positive | None = None
    """The least distance between the mesh's nodes, in km. The default follows the fitted range."""

    @property
    def has_space(self) -> bool:
        return bool(self.space or self.space_by)

    @property
    def field_factors(self) -> list[str]:
        return [name for name in self.space_by if name in self._variables.factors]

    @property
    def closure_factors(self) -> list[str]:
        """The factor, if any, whose levels can be closed one at a time."""
        return []

    @property
    def fixed_terms(self) -> list[list[str]]:
        return self.terms

    @property
    def adds_random_effects(self) -> bool:
        """Whether the model is left to choose its own, as `defaults.formula` does."""
        return self.year_effect == "partly_pooled" and "random" not in self.model_fields_set

    @property
    def safer_families(self) -> list[str]:
        """The first of these that is tried is kept, unless another is clearly better."""
        if self.family == ["auto"]:
            return list(SAFER_FAMILIES)
        is_by_score_alone = self.choose_by != "cross_validation" or len(self.family) == 1
        return [name for name in SAFER_FAMILIES if name in self.family and not is_by_score_alone]

    @property
    def models_to_try(self) -> int:
        """About how many models one series' search fits."""
        return (2 if self.family == ["auto"] else len(self.family)) * 2 ** len(self.candidates)

    @property
    def fixed_factors(self) -> list[str]:
        return [name for name in _names(self.fixed_terms, self.candidates) if name in self._variables.factors]

    @property
    def random_factors(self) -> list[str]:
        return [name for name in _names(self.random) if name in self._variables.factors]

    @property
    def random_ids(self) -> list[str]:
        """`trip` and `vessel`, where they mean the hauls' own keys. A factor of the same name comes first."""
        named = {"trip"} & set(self._variables.ids) if self.adds_random_effects else _names(self.random)
        return [name for name in named if name not in ("year", *self._variables.factors)]

    @property
    def needs(self) -> Needs:
        named = _names(self.terms, self.candidates, [self.smooths])
        covariates = [name for name in named if name in self._variables.covariates]
        return Needs(
            uses_trips=True,
            other_factors=self.random_factors,
            covariates=covariates,
            uses_positions=self.has_space,
            uses_grid=self.kind == "index",
        )

    def problems(self) -> Iterator[Problem]:
        factors, covariates, ids = self._variables
        for key, terms, known, words in (
            ("terms", self.terms, ["year", *factors, *covariates], "factors or covariates"),
            ("candidates", self.candidates, ["year", *factors, *covariates], "factors or covariates"),
            ("smooths", [[name] for name in self.smooths], covariates, "covariates"),
            ("random", self.random, ["year", *factors, *ids], "factors"),
            ("space_by", [[name] for name in self.space_by], ["year", *factors], "factors"),
        ):
            for place, term in enumerate(terms):
                if term == ["year"] and key != "space_by":
                    yield (key,), "year", "the year's own effect is set by `year_effect`. Remove 'year' here."
                elif len(set(term)) < len(term) or set(term) in map(set, terms[:place]):
                    yield (key,), ", ".join(term), "this is named twice. Keep one."
                else:
                    for name in term:
                        if name not in known:
                            yield (key,), name, self._unknown(key, name, words, known)
        yield from self._family_problems()
        yield from self._space_problems()

    def _space_problems(self) -> Iterator[Problem]:
        if self.space is False and self.space_by:
            words = "its fields are added to a steady one. Use `space: true`, or remove this key."
            yield ("space_by",), None, words
        if self.space_persists and "year" not in self.space_by:
            words = "only yearly fields can persist. Add `space_by: [year]`, or remove this key."
            yield ("space_persists",), None, words
        for key in ("space_resolution", "closure_by"):
            if getattr(self, key, None) and not self.has_space:
                yield (key,), None, "the model has no field. Add `space: true`, or remove this key."

    def _unknown(self, key: str, name: str, words: str, known: Iterable[str]) -> str:
        if key == "random" and name in ("trip", "vessel"):
            return f"the hauls name no {name}. Add `{name}: COLUMN` to hauls."
        if any(sign in name for sign in ":*+(~"):
            return (
                f"'{name}' is no name in the study. Write an interaction as a list, such as `[area, season]`."
            )
        return (
            f"'{name}' is not one of the study's {words}. {suggest(name, known)} List it there, or remove it."
        )

    def _family_problems(self) -> Iterator[Problem]:
        if "auto" in self.family and len(self.family) > 1:
            yield ("family",), "auto", "`auto` is a list of its own. Keep it alone, or name each family."
        elif (
            self.choose_by != "cross_validation" and len({name in COUNT_FAMILIES for name in self.family}) > 1
        ):
            yield (
                ("choose_by",),
                self.choose_by,
                "the likelihood of a count is a probability and that of a weight is a density, so they "
                "cannot be compared. Use `choose_by: cross_validation`, or list families of one kind.",
            )


class ModelAnalysis(_ModelKeys, BycatchAnalysis):
    """A model of the hauls' catch, which predicts every row of the logbook."""

    method: Literal["model"]
    year_effect: YearEffect = "partly_pooled"
    """`partly_pooled` is a trend and a random effect, so a year with no catch or hauls has an estimate."""
    strata: Names = Field(default_factory=list)
    """Factors that are fitted, as those in `terms` are."""
    closure_by: Name | None = None
    """The factor, such as season, whose levels can close apart. The default is the first in `space_by`."""

    @property
    def closure_factors(self) -> list[str]:
        named = [self.closure_by] if self.closure_by else self.field_factors[:1]
        return [name for name in named if name in self._variables.factors]

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if self.closure_by and not self.closure_factors:
            words = self._unknown("closure_by", self.closure_by, "factors", self._variables.factors)
            yield ("closure_by",), self.closure_by, words

    @property
    def fixed_terms(self) -> list[list[str]]:
        return [*([name] for name in self.strata), *self.terms]

    @property
    def fleet_factors(self) -> list[str]:
        subtotals = [name for name in self.subtotals if name in self._variables.factors]
        return _names([self.strata, self.fixed_factors, self.field_factors, self.closure_factors, subtotals])


class ModelIndexAnalysis(_ModelKeys, AbundanceAnalysis):
    """An index of abundance from a model: the hauls' mean catch rate, had they all been in each year."""

    method: Literal["model_index"]
    year_effect: YearEffect = "factor"
    """An assessment takes each year's error as its own, which holds only for `factor`."""

    @property
    def cell_factors(self) -> list[str]:
        return _names([self.fixed_factors, self.field_factors])


ModelKeys = ModelAnalysis | ModelIndexAnalysis
