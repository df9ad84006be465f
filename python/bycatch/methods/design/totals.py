"""The totals of the design-based analyses: years, subtotals, and the weighted sums that periods need."""

import numpy as np
import pandas as pd

from bycatch.fitting import Tables
from bycatch.methods.design.expansion import Expansion
from bycatch.methods.design.frames import CELL, STRATUM
from bycatch.methods.design.keys import DesignAnalysis
from bycatch.methods.design.sample import Sample
from bycatch.stats.intervals import confidence_bounds
from bycatch.study.schema import Study

LEVEL = ["year", "factor", "level"]
WHOLE_EFFORT = {"fleet_effort": "effort", "fleet_effort_se": "effort_se"}


def annual_totals(expansion: Expansion) -> pd.DataFrame:
    terms = expansion.strata.rename(columns=WHOLE_EFFORT).reset_index(names="stratum")
    return _with_bounds(expansion.add_up(terms, ["year"]))


def subtotals(expansion: Expansion) -> pd.DataFrame:
    sample, strata = expansion.sample, expansion.strata[STRATUM].reset_index(names="stratum")
    parts = sample.read("fleet_parts")
    parts = parts[parts.is_subtotal.to_numpy(bool) & sample.setting("is_design", parts.analysis)]
    rated = _with_bounds(expansion.add_up(parts.merge(strata), LEVEL))
    # A level with no effort caught nothing, even if it has no rate.
    levels = parts.groupby(["analysis", *LEVEL], dropna=False, as_index=False)[["effort"]].sum()
    idle = levels[levels.effort == 0].merge(sample.series.reset_index(names="series"))
    both = pd.concat([rated, idle.assign(estimate=0.0, se=0.0)])
    return both.drop_duplicates(["series", *LEVEL], ignore_index=True)


def errors_of_sums(study: Study, tables: Tables, weights: pd.DataFrame) -> pd.DataFrame:
    """The errors of those weighted sums that are of design-based analyses, as `totals.sums.add_up` asks."""
    weights = weights[weights.analysis.isin(study.analyses_of(DesignAnalysis))]
    if weights.empty:
        return weights
    expansion = Expansion(sample := Sample(study.only(set(weights.analysis)), tables))
    weights = sample.indexed(weights)
    terms = weights[~weights.by_level].merge(sample.fleet.rename(columns=WHOLE_EFFORT))
    if weights.by_level.any():
        parts = sample.read("fleet_parts")
        terms = pd.concat([terms, weights[weights.by_level].merge(parts[parts.has_mortality])])
    terms = terms.merge(expansion.strata[CELL].reset_index(names="stratum"))
    # The levels within a stratum share its rate, and err independently in their effort.
    terms = terms.assign(effort=terms.weight * terms.effort, variance=(terms.weight * terms.effort_se) ** 2)
    terms = terms.groupby(["sum_id", "stratum"], as_index=False)[["effort", "variance"]].sum()
    errors = expansion.add_up(terms.assign(effort_se=np.sqrt(terms.variance)), ["sum_id"])
    # A sum with no rate in it is of years with no effort.
    return weights[["sum_id"]].drop_duplicates().merge(errors, how="left").fillna({"variance": 0})


def _with_bounds(totals: pd.DataFrame) -> pd.DataFrame:
    totals = totals.assign(se=np.sqrt(totals.variance))
    errors = totals[["estimate", "se", "summed_se", "degrees_of_freedom"]].to_numpy().T
    lower, upper = confidence_bounds(totals.interval.to_numpy(), *errors)
    return totals.assign(ci_lower=lower, ci_upper=upper)
