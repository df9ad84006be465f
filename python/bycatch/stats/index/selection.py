"""Forward selection of a part's terms, as in SEDAR34-WP-01, and then of its random interaction."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Literal

import numpy as np
from scipy.special import chdtrc

from bycatch.stats.index.cells import YEAR
from bycatch.stats.index.part_models import IndexPart, PartFit, TooManyLevelsError
from bycatch.stats.latent.failure import NoFit

SIGNIFICANCE = 0.05
LEAST_REDUCTION = 0.01

NULL_MODEL = "null model"
NO_INTERACTION = "no interaction"

Random = Literal["auto"] | Sequence[str]


class Outcome(StrEnum):
    """Why a term did or did not enter."""

    BASELINE = "baseline"
    REQUIRED = "required"
    ENTERED = "entered"
    NOT_BEST = "not_best"
    NOT_SIGNIFICANT = "not_significant"
    SMALL_REDUCTION = "small_reduction"
    REDUNDANT = "redundant"
    CONFOUNDED = "confounded"
    SATURATED = "saturated"
    ZERO_VARIANCE = "zero_variance"
    TOO_MANY_LEVELS = "too_many_levels"
    NOT_CONVERGED = "not_converged"


@dataclass(frozen=True)
class DevianceRow:
    """A row of the deviance table. `reduction` is the fall in deviance/df, as a share of the null model's."""

    step: int
    term: str
    outcome: Outcome
    deviance: float = np.nan
    residual_df: float = np.nan
    deviance_per_df: float = np.nan
    reduction: float = np.nan
    term_df: float = np.nan
    chi_square: float = np.nan
    p_value: float = np.nan
    aic: float = np.nan
    bic: float = np.nan
    random_variance: float = np.nan

    @property
    def selected(self) -> bool:
        return self.outcome in (Outcome.REQUIRED, Outcome.ENTERED)


def interaction_name(factors: Sequence[str]) -> str:
    return " + ".join(f"{YEAR} × {factor}" for factor in factors) or NO_INTERACTION


@dataclass
class StepwiseSelection:
    """A part's model as it grows, and every trial on the way."""

    part: IndexPart
    terms: list[str] = field(default_factory=list)
    random: list[str] = field(default_factory=list)
    trials: list[DevianceRow] = field(default_factory=list)

    @property
    def fit(self) -> PartFit:
        return self.part.fit(self.terms, self.random)

    @property
    def _next_step(self) -> int:
        return self.trials[-1].step + 1

    def choose_terms(self, required: Sequence[str], candidates: Sequence[str], year_first: bool) -> None:
        null = self.fit
        self.trials.append(
            DevianceRow(
                0, NULL_MODEL, Outcome.BASELINE, null.deviance, null.residual_df, null.deviance_per_df
            )
        )
        for term in [YEAR, *required] if year_first else required:
            self._require(term)
        remaining = [term for term in (YEAR, *candidates) if term not in self.terms]
        while remaining and self._step(remaining):
            remaining.remove(self.terms[-1])
        if YEAR not in self.terms:
            self._require(YEAR)

    def choose_random(self, wanted: Random) -> None:
        """Add the named interactions together, or else the single one (or none) with the lowest AIC."""
        step = self._next_step
        options: list[list[str]]
        if wanted == "auto":
            options = [[term] for term in self.terms if term != YEAR]
        else:
            options = [list(wanted)] if wanted else []
        if not options:
            return
        options.insert(0, [])
        trials = [self._try_random(step, option) for option in options]
        if wanted == "auto":
            best = int(np.argmin(np.nan_to_num([trial.aic for trial in trials], nan=np.inf)))
            outcome = Outcome.ENTERED
        else:
            best, outcome = 1, Outcome.REQUIRED
        if trials[best].outcome is not Outcome.NOT_CONVERGED:
            trials[best] = replace(trials[best], outcome=outcome)
        self.random = options[best]
        self.trials += trials

    def _require(self, term: str) -> None:
        self.trials.append(replace(self._compare(self._next_step, term), outcome=Outcome.REQUIRED))
        self.terms.append(term)

    def _step(self, remaining: Sequence[str]) -> bool:
        """Try each remaining term, and say whether the best of them entered."""
        trials = [self._try(self._next_step, term) for term in remaining]
        eligible = [trial for trial in trials if trial.outcome is Outcome.NOT_BEST]
        # Rounding lets the order of the candidates, not the last bit of a sum, settle a tie.
        best = min(eligible, key=lambda trial: float(f"{trial.deviance_per_df:.10g}"), default=None)
        self.trials += [
            replace(trial, outcome=_verdict(trial)) if trial is best else trial for trial in trials
        ]
        if best is None or _verdict(best) is not Outcome.ENTERED:
            return False
        self.terms.append(best.term)
        return True

    def _try(self, step: int, term: str) -> DevianceRow:
        try:
            trial = self._compare(step, term)
        except TooManyLevelsError:
            return DevianceRow(step, term, Outcome.TOO_MANY_LEVELS)
        except NoFit:
            return DevianceRow(step, term, Outcome.NOT_CONVERGED)
        if term != YEAR and self.part.hides_year(self.terms, term):
            return replace(trial, outcome=Outcome.CONFOUNDED)
        if trial.term_df == 0:
            return replace(trial, outcome=Outcome.REDUNDANT)
        return replace(trial, outcome=Outcome.SATURATED) if trial.residual_df < 1 else trial

    def _compare(self, step: int, term: str) -> DevianceRow:
        null, before, after = self.part.fit([]), self.fit, self.part.fit([*self.terms, term])
        term_df = after.rank - before.rank
        chi_square = _chi_square(before, after) if term_df else 0.0
        fall = before.deviance_per_df - after.deviance_per_df
        return DevianceRow(
            step,
            term,
            Outcome.NOT_BEST,
            after.deviance,
            after.residual_df,
            after.deviance_per_df,
            reduction=fall / null.deviance_per_df if null.deviance > 0 else np.nan,
            term_df=term_df,
            chi_square=chi_square,
            p_value=float(chdtrc(term_df, chi_square)) if term_df else np.nan,
        )

    def _try_random(self, step: int, factors: Sequence[str]) -> DevianceRow:
        name = interaction_name(factors)
        try:
            fit = self.part.fit(self.terms, factors)
        except NoFit:
            return DevianceRow(step, name, Outcome.NOT_CONVERGED)
        variance = sum(fit.variances.values()) if factors else np.nan
        outcome = Outcome.ZERO_VARIANCE if variance == 0 else Outcome.NOT_BEST
        return DevianceRow(step, name, outcome, aic=fit.aic, bic=fit.bic, random_variance=variance)


def _chi_square(before: PartFit, after: PartFit) -> float:
    if after.part == "proportion":
        return max(before.deviance - after.deviance, 0.0)
    if after.deviance == 0:
        return np.inf if before.deviance > 0 else 0.0
    return max(after.hauls * float(np.log(before.deviance / after.deviance)), 0.0)


def _verdict(best: DevianceRow) -> Outcome:
    if not best.p_value < SIGNIFICANCE:
        return Outcome.NOT_SIGNIFICANT
    return Outcome.ENTERED if best.reduction >= LEAST_REDUCTION else Outcome.SMALL_REDUCTION
