models:
  - name: bayesian_bycatch
    config: {schema: main, meta: {published: true, grain: [analysis, species, disposition, year]}}
    description: "One row for each Bayesian analysis, species, disposition and fleet year: the posterior of the year's total, and the record of its fit."
    columns:
      - &analysis {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - &species {name: species, data_type: varchar, description: '{{ doc("species") }}'}
      - &disposition {name: disposition, data_type: varchar, description: '{{ doc("disposition") }}'}
      - &year {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - name: mean
        data_type: double
        description: The posterior mean. The posterior's long upper tail makes it less steady than the median.
      - &sd {name: sd, data_type: double, description: The posterior standard deviation.}
      - &mc_error {name: mc_error, data_type: double, description: "The Monte Carlo standard error of `mean`."}
      - &q025 {name: q025, data_type: double, description: "The posterior's 2.5% point."}
      - &median {name: median, data_type: double, description: "The posterior median."}
      - &q975 {name: q975, data_type: double, description: "The posterior's 97.5% point."}
      - &rhat {name: rhat, data_type: double, description: "Rank-normalised split R-hat. NULL for a quantity that never varies."}
      - &ess {name: ess, data_type: double, description: "The bulk effective sample size, over all chains."}
      - &ess_tail {name: ess_tail, data_type: double, description: "The lesser effective sample size of the 5% and 95% points."}
      - &converged {name: converged, data_type: boolean, description: "True where `rhat` is at most 1.01, and `ess` and `ess_tail` are at least 1,000. Do not rely on a row where it is false."}
      - name: median_mc_error
        data_type: double
        description: The Monte Carlo standard error of `median`.
      - name: prior_weight
        data_type: double
        description: "The share of a small shift in this year's prior mean that passes into the logarithm of its total: near 0 where the data decide, and near 1 where the prior does."
      - &divergences {name: divergences, data_type: integer, description: "How many of the fit's draws, over all chains, ended in a divergent trajectory. It should be 0."}
      - &grand_mean {name: grand_mean, data_type: boolean, description: "Whether the model has a grand mean."}
      - &priors {name: priors, data_type: varchar, description: "Every prior that the fit used, defaults included, as JSON that can be pasted under `priors` in study.yml."}
      - &seed {name: seed, data_type: bigint, description: "The seed of the random numbers."}
      - &chains {name: chains, data_type: integer, description: "How many chains ran."}
      - &warmup {name: warmup, data_type: integer, description: "The iterations that each chain spent on tuning, which are not among the draws."}
      - &draws {name: draws, data_type: integer, description: "The draws that each chain took."}

  - name: bayesian_parameters
    config: {schema: main, meta: {published: true, grain: [analysis, species, disposition, parameter, factor, level]}}
    description: One row for each Bayesian analysis, species, disposition and parameter, with its prior beside its posterior.
    columns:
      - *analysis
      - *species
      - *disposition
      - name: parameter
        data_type: varchar
        description: "`mean`, `year` or `effect`, which are on the log scale; `local_precision` (τ); or `dispersion` (the negative binomial's size r)."
      - name: factor
        data_type: varchar
        description: The factor of an `effect`.
      - name: level
        data_type: varchar
        description: The year of a `year`, or the level of an `effect`.
      - name: prior
        data_type: varchar
        description: The prior distribution, as text. A normal's second number is its standard deviation.
      - name: prior_mean
        data_type: double
        description: The prior mean.
      - name: prior_sd
        data_type: double
        description: The prior standard deviation. For an effect it is that after the factor's average is taken off.
      - name: prior_q025
        data_type: double
        description: The prior's 2.5% point.
      - name: prior_median
        data_type: double
        description: The prior median.
      - name: prior_q975
        data_type: double
        description: The prior's 97.5% point.
      - name: mean
        data_type: double
        description: The posterior mean.
      - *sd
      - *mc_error
      - *q025
      - *median
      - *q975
      - *rhat
      - *ess
      - *ess_tail
      - *divergences
      - *grand_mean
      - *priors
      - *seed
      - *chains
      - *warmup
      - *draws

  - name: bayesian_draws
    config: {schema: main, meta: {published: true, grain: [analysis, species, disposition, year, chain, draw]}}
    description: One row for each Bayesian analysis, species, disposition, fleet year and posterior draw. Rows of the same chain and draw are one joint draw, so they can be summed or compared across years.
    columns:
      - *analysis
      - *species
      - *disposition
      - *year
      - name: chain
        data_type: integer
        description: The chain, from 1.
      - name: draw
        data_type: integer
        description: The draw's place in its chain, from 1.
      - name: total
        data_type: double
        description: The year's bycatch in this draw.

  - name: bayesian_checks
    config: {schema: main, meta: {published: true, grain: [analysis, species, disposition, dataset, statistic]}}
    description: "One row for each Bayesian analysis, species, disposition, dataset and statistic: the posterior predictive check, which compares the real hauls with hauls simulated from the fit."
    columns:
      - *analysis
      - *species
      - *disposition
      - name: dataset
        data_type: varchar
        description: The dataset whose hauls are compared, or NULL for all the hauls.
      - name: statistic
        data_type: varchar
        description: "`share_empty`, the share of hauls that caught nothing, or `largest_catch`, the most that one haul caught."
      - name: observed
        data_type: double
        description: The statistic of the real hauls.
      - name: q025
        data_type: double
        description: Its 2.5% point among the replicates.
      - name: median
        data_type: double
        description: Its median among the replicates.
      - name: q975
        data_type: double
        description: Its 97.5% point among the replicates.
      - name: p_value
        data_type: double
        description: Twice the share of replicates that are at least as extreme as `observed`, on its side.
      - name: passed
        data_type: boolean
        description: False where `p_value` is below 0.01.
      - name: replicates
        data_type: integer
        description: How many times the hauls were simulated.

  - name: bayesian_sensitivity
    config: {schema: main, meta: {published: true, grain: [analysis, species, disposition, kind, scenario, year]}}
    description: "One row for each Bayesian analysis, species, disposition, refit and fleet year: how far the estimate moves under other priors, or without the last years."
    columns:
      - *analysis
      - *species
      - *disposition
      - name: kind
        data_type: varchar
        description: "`priors` for a refit under other priors, or `last_years` for the refit without the last years."
      - name: scenario
        data_type: varchar
        description: The name of the refit.
      - *year
      - name: base_median
        data_type: double
        description: The main fit's posterior median.
      - *q025
      - *median
      - *q975
      - name: relative_change
        data_type: double
        description: "`median` over `base_median`, less 1."
      - name: change_mc_error
        data_type: double
        description: The Monte Carlo standard error of `relative_change`, as if the two fits were independent.
      - name: is_sensitive
        data_type: boolean
        description: True where the median moves by more than a factor of 1.25, and by more than three Monte Carlo errors.
      - *rhat
      - *ess
      - *ess_tail
      - *converged
      - *divergences
      - *grand_mean
      - *priors
      - *seed
      - *chains
      - *warmup
      - *draws
