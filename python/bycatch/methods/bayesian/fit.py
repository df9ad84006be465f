"""The Bayesian analyses of a study. The sampler is imported only if there is one to fit."""

from bycatch.fitting import Fitted, Run, Tables
from bycatch.methods.bayesian.keys import BayesianAnalysis
from bycatch.study.schema import Study
from bycatch.warehouse.columns import typed_columns
from bycatch.warehouse.results import BYCATCH_COLUMNS

COLUMNS = BYCATCH_COLUMNS | typed_columns(
    double="mean sd mc_error median_mc_error q025 median q975 rhat ess ess_tail prior_weight prior_mean "
    "prior_sd prior_q025 prior_median prior_q975 total observed p_value base_median relative_change "
    "change_mc_error",
    integer="chains warmup draws divergences position chain draw replicates",
    bigint="seed",
    boolean="converged grand_mean passed is_sensitive",
    varchar="species disposition priors parameter prior dataset statistic kind scenario",
)


def fit(study: Study, tables: Tables, run: Run = map) -> Fitted:
    """The rows of the Bayesian marts. `run` runs the chains. Each table has `analysis`, and these columns:

    - series: series_id, species, disposition, members, unrecorded_years.
    - strata: stratum_id, levels.
    - bayesian_hauls: year, stratum_id, effort, hauls. Its rows with no series_id count all hauls. Those with
      one count again the hauls with each `catch` of it, and have a `first_haul`.
    - bayesian_fleet: year, stratum_id, effort, effort_se, multiplier, multiplier_se.
    - fractional_catch: haul_number, file, row, species, disposition, amount, for each `first_haul` whose
      catch is not whole. It may be empty.
    - trip_sums and fleet_parts: see `design_effects` and `RequestedTotals`. They may be empty.
    """
    if not study.analyses_of(BayesianAnalysis):
        return Fitted()
    from bycatch.methods.bayesian.run import fit_analyses

    return fit_analyses(study, tables, run)
