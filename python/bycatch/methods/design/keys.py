"""The keys of the design-based analyses."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from bycatch.findings import suggest
from bycatch.study.analysis_base import ALL_YEARS, BycatchAnalysis, Needs, Pool
from bycatch.study.base import KeyGroup, Name, Names, Problem
from bycatch.study.limits import MOST_BORROW_STEPS


class WiderYears(KeyGroup):
    years: Annotated[int, Field(ge=1, le=9999)]
    """Widen the pool to this many years each side."""


def _kind_of_step(step: Any) -> str:
    return "<years>" if isinstance(step, dict | WiderYears) else "<factor>"


Step = Annotated[
    Annotated[WiderYears, Tag("<years>")] | Annotated[Name, Tag("<factor>")], Discriminator(_kind_of_step)
]


class Borrow(KeyGroup):
    """A stratum with too few hauls takes the rate of a wider pool."""

    min_hauls: Annotated[int, Field(ge=1, le=10**9)]
    steps: list[Step] = Field(min_length=1, max_length=MOST_BORROW_STEPS)
    """`{years: k}` widens to k years each side, and a factor's name drops that factor. Steps add up."""


class DesignAnalysis(BycatchAnalysis):
    """A rate for each stratum, times the fleet's effort there."""

    method: Literal["pennington", "lognormal", "mean", "ratio"]
    years: Literal["annual", "pooled", "averaged"] = "annual"
    """A rate for each year, one rate from all years' hauls, or the mean of the yearly rates."""
    interval: Literal["lognormal", "normal", "summed_bounds", "bootstrap"] = "lognormal"
    borrow: Borrow | None = None
    clusters: Literal["haul", "trip", "vessel"] = "haul"
    """The unit that was sampled. The variance comes from the spread between these units."""
    unidentified_by: Names = Field(default_factory=list)
    """Share out unidentified catch within the levels of these strata, and not over the whole year."""

    @property
    def needs(self) -> Needs:
        min_hauls = self.borrow.min_hauls if self.borrow else None
        uses_trips = self.interval == "bootstrap"
        pools = list(self._pools())
        return Needs(
            uses_trips, self.years, self.interval, pools, min_hauls, self.clusters, self.unidentified_by
        )

    @property
    def why_no_weights(self) -> str | None:
        if self.method not in ("ratio", "mean"):
            return super().why_no_weights
        return "the bootstrap gives every haul the same weight" if self.interval == "bootstrap" else None

    @property
    def why_no_zero_effort(self) -> str | None:
        if self.method != "ratio":
            return f"`{self.method}` divides each haul's catch by its effort"
        return "the bootstrap could draw only trips with no effort" if self.interval == "bootstrap" else None

    @property
    def why_no_unidentified(self) -> str | None:
        if self.method not in ("ratio", "mean"):
            return super().why_no_unidentified
        if self.years == "averaged":
            return "`years: averaged` would leave out the error of a share that serves several years"
        return "the bootstrap would take the shares as exact" if self.interval == "bootstrap" else None

    @property
    def own_years(self) -> tuple[int, int] | None:
        return self.rate_years if self.years == "annual" and not (self.borrow or self.replace_years) else None

    def problems(self) -> Iterator[Problem]:
        if self.clusters != "haul" and self.years == "averaged":
            yield (
                ("clusters",),
                self.clusters,
                "`years: averaged` takes its variance from the spread between years, not between clusters. "
                "Use `years: pooled`, or remove `clusters`.",
            )
        if self.clusters == "vessel" and self.interval == "bootstrap":
            yield ("clusters",), "vessel", "the bootstrap draws trips, not vessels. Use another `interval`."
        for factor in self.unidentified_by:
            if factor not in self.strata:
                yield (
                    ("unidentified_by",),
                    factor,
                    f"'{factor}' is not one of this analysis's strata. {suggest(factor, self.strata)} "
                    "Add it to `strata`, or remove it here.",
                )
        for step in self.borrow.steps if self.borrow else ():
            if isinstance(step, str) and step not in self.strata:
                yield (
                    ("borrow", "steps"),
                    step,
                    f"'{step}' is not one of this analysis's strata. {suggest(step, self.strata)} "
                    "A step is a factor in `strata`, or {years: 2}.",
                )

    def _pools(self) -> Iterator[Pool]:
        """The stratum's own pool, then each wider one that it may borrow."""
        is_annual = self.years == "annual"
        reach, kept, dropped = 0, list(self.strata), []
        for step in [None, *(self.borrow.steps if self.borrow else [])]:
            if isinstance(step, WiderYears):
                reach = max(reach, step.years)
            elif step in kept:
                kept.remove(step)
                dropped.append(f"any {step}")
            widenings = ([f"years ±{reach}"] if reach and is_annual else []) + dropped
            own = "own" if is_annual else self.years
            source = f"borrowed: {', '.join(widenings)}" if widenings else own
            yield Pool(reach if is_annual else ALL_YEARS, list(kept), source)
