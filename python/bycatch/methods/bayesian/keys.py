"""The keys of a Bayesian analysis."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from bycatch.findings import suggest
from bycatch.study.analysis_base import BycatchAnalysis
from bycatch.study.base import KeyGroup, Name, Positive, YearRange, as_list

# Priors are on the log scale, where these limits are far beyond any use and short of overflow.
LogMean = Annotated[float, Field(ge=-50, le=50)]
LogSd = Annotated[float, Field(ge=0.001, le=1000)]
Draws = Annotated[int, Field(ge=100, le=1_000_000)]

DEFAULT_DISPERSION = (0.03, 5.0)
DEFAULT_MAX_DRAWS = 10_000


class Dataset(KeyGroup):
    """The factor that tells datasets apart, and the level that the fleet fishes like."""

    factor: Name
    fleet: Name | Annotated[dict[Name, YearRange], Field(min_length=1)]
    """One level, or the first and last year of each."""

    @model_validator(mode="after")
    def _one_dataset_a_year(self) -> Self:
        if isinstance(self.fleet, dict):
            for earlier, later in pairwise(sorted(self.fleet, key=self.fleet.__getitem__)):
                if self.fleet[later][0] <= self.fleet[earlier][1]:
                    raise ValueError(
                        f"{self.fleet[later][0]} is in the years of both '{earlier}' and '{later}'. "
                        "Give each year one dataset"
                    )
        return self

    def fleet_level(self, year: int) -> str | None:
        if isinstance(self.fleet, str):
            return self.fleet
        return next((level for level, (first, last) in self.fleet.items() if first <= year <= last), None)


class NormalPrior(KeyGroup):
    """A normal prior on the log scale."""

    mean: LogMean | None = None
    sd: LogSd | None = None


class EffectPrior(KeyGroup):
    """The normal draws that, less their own average, are a factor's effects."""

    sd: LogSd | None = None


class PrecisionPrior(KeyGroup):
    """The lognormal prior on the precision of the local terms."""

    meanlog: Annotated[float, Field(ge=-10, le=20)] | None = None
    sdlog: Annotated[float, Field(ge=0.001, le=10)] | None = None


class DispersionPrior(KeyGroup):
    """The bounds of the uniform prior on the negative binomial's size."""

    lower: Annotated[float, Field(ge=0)] | None = None
    upper: Annotated[Positive, Field(le=1e6)] | None = None


class Priors(KeyGroup):
    """Whatever is left out takes its default. Any other key is a factor, and overrides `effects` for it."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, EffectPrior] = Field(init=False)

    mean: NormalPrior = Field(default_factory=NormalPrior)
    year: NormalPrior = Field(default_factory=NormalPrior)
    effects: EffectPrior = Field(default_factory=EffectPrior)
    local_precision: PrecisionPrior = Field(default_factory=PrecisionPrior)
    dispersion: DispersionPrior = Field(default_factory=DispersionPrior)

    def given(self) -> dict[str, dict[str, float]]:
        """Only what the user wrote."""
        return {term: values for term, values in self.model_dump(exclude_none=True).items() if values}

    def changed_by(self, other: "Priors") -> "Priors":
        mine, theirs = self.given(), other.given()
        return Priors.model_validate(
            {term: mine.get(term, {}) | theirs.get(term, {}) for term in mine | theirs}
        )

    @property
    def dispersion_bounds(self) -> tuple[float, float]:
        lower, upper = self.dispersion.lower, self.dispersion.upper
        return (DEFAULT_DISPERSION[0] if lower is None else lower, upper or DEFAULT_DISPERSION[1])


class BayesianAnalysis(BycatchAnalysis):
    """The negative binomial model of SEDAR34-WP-18."""

    worker_module = "bycatch.stats.bayesian.fit"
    needs_counts = True

    method: Literal["bayesian"]
    dataset: Dataset | None = None
    """Fit several datasets at once, such as observers' hauls and a research survey."""
    grand_mean: bool = True
    """Whether the years vary about a fitted mean, or about their prior's."""
    priors: Priors = Field(default_factory=Priors)
    """The defaults follow the scale of the data."""
    prior_sensitivity: bool | dict[Name, Priors] = False
    """Refit under other priors: `true` for lower, higher and wider ones, or your own changes by name."""
    refit_without_last_years: Annotated[int, Field(ge=1)] | None = None
    """Refit without this many of the last years that have hauls."""
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 1
    """The same seed gives the same draws."""
    chains: Annotated[int, Field(ge=2, le=16)] = 2
    """How many chains to run, side by side."""
    draws: Draws | None = None
    """The draws that each chain takes before convergence is first judged. The default is 1,000."""
    max_draws: Draws | None = None
    """The draws at which a chain stops, converged or not. The default is 10,000."""

    @property
    def cell_factors(self) -> list[str]:
        return [*self.strata, self.dataset.factor] if self.dataset else self.strata

    def named_levels(self) -> Iterator[tuple[str, str, list[str]]]:
        yield from super().named_levels()
        if self.dataset:
            fleet = self.dataset.fleet
            yield "dataset.fleet", self.dataset.factor, [fleet] if isinstance(fleet, str) else list(fleet)

    @property
    def draw_range(self) -> tuple[int, int]:
        """The least and the most draws of a chain. A default gives way to the other key."""
        most = self.max_draws or max(DEFAULT_MAX_DRAWS, self.draws or 0)
        return self.draws or min(1000, most), most

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.dataset and self.dataset.factor in self.strata:
            raise ValueError(f"'{self.dataset.factor}' is the dataset factor. Take it out of `strata`")
        if self.draw_range[0] > self.draw_range[1]:
            raise ValueError("`draws` is more than `max_draws`. Raise `max_draws`")
        self._check_priors("priors", self.priors)
        if isinstance(self.prior_sensitivity, dict):
            for name, changes in self.prior_sensitivity.items():
                if not changes.given():
                    raise ValueError(
                        f"prior_sensitivity.{name} changes no prior. Give it one, as in `priors`"
                    )
                self._check_priors(f"prior_sensitivity.{name}", self.priors.changed_by(changes))
        return self

    def _check_priors(self, key: str, priors: Priors) -> None:
        if not self.grand_mean and "mean" in priors.given():
            raise ValueError(f"{key}.mean has no use with `grand_mean: false`. Set {key}.year instead")
        lower, upper = priors.dispersion_bounds
        if lower >= upper:
            raise ValueError(f"{key}.dispersion runs from {lower:g} to {upper:g}. Put `lower` below `upper`")

    @model_validator(mode="before")
    @classmethod
    def _priors_name_terms(cls, given: Any) -> Any:
        """Runs first, so that a misspelt term is not reported as a factor with the wrong keys."""
        if not isinstance(given, dict):
            return given
        strata, dataset, scenarios = (given.get(key) for key in ("strata", "dataset", "prior_sensitivity"))
        of_dataset = dataset.get("factor") if isinstance(dataset, dict) else getattr(dataset, "factor", None)
        factors = [*as_list(strata), of_dataset]
        known = [*Priors.model_fields, *(str(factor) for factor in factors if factor is not None)]
        sections = {"priors": given.get("priors")}
        if isinstance(scenarios, dict):
            sections |= {f"prior_sensitivity.{name}": changes for name, changes in scenarios.items()}
        for key, terms in sections.items():
            for term in map(str, terms if isinstance(terms, dict) else ()):
                if term not in known:
                    raise ValueError(
                        f"{key}.{term} is not a prior or a factor of this analysis. {suggest(term, known)}"
                    )
        return given
