models:
  - name: annual_bycatch
    config: {meta: {grain: [analysis, species, disposition, year]}}
    description: One row for each analysis, species, disposition and fleet year. With pooled or averaged years the observed counts are the pool's.
    columns:
      - &analysis {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - &species {name: species, data_type: varchar, description: '{{ doc("species") }}'}
      - &disposition {name: disposition, data_type: varchar, description: '{{ doc("disposition") }}'}
      - &year {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - &estimate {name: estimate, data_type: double, description: '{{ doc("estimate") }}'}
      - &se {name: se, data_type: double, description: '{{ doc("se") }}'}
      - &cv {name: cv, data_type: double, description: The standard error over the estimate. NULL where the estimate is 0.}
      - &ci_lower {name: ci_lower, data_type: double, description: The lower bound of the 95% interval.}
      - &ci_upper {name: ci_upper, data_type: double, description: The upper bound of the 95% interval.}
      - &observed_hauls {name: observed_hauls, description: '{{ doc("observed_hauls") }}'}
      - &positive_hauls {name: positive_hauls, description: '{{ doc("positive_hauls") }}'}
      - &observed_catch {name: observed_catch, description: '{{ doc("observed_catch") }}'}
      - &observed_effort {name: observed_effort, description: '{{ doc("observed_effort") }}'}
      - &fleet_effort {name: fleet_effort, data_type: double, description: '{{ doc("fleet_effort") }}'}
      - name: effort_share_estimated
        description: The share of `fleet_effort` that has a rate. Below 1, the estimate covers only that share of the fleet. A replaced year has the geometric mean of its sources' shares.
      - name: method
        description: The analysis's method.
      - name: replaced
        description: True where `replace_years` put a geometric mean in place of the year's own estimate.
      - name: effort_left_out
        description: "Fleet effort that `incomplete_rows: exclude` left out for a missing level. It is in neither `fleet_effort` nor the estimate."
      - &doubts {name: doubts, data_type: varchar, description: '{{ doc("doubts") }}'}

  - name: bycatch_subtotals
    config: {meta: {grain: [analysis, species, disposition, year, factor, level]}}
    description: One row for each analysis, species, disposition, fleet year and level of a factor in `subtotals`.
    columns:
      - *analysis
      - *species
      - *disposition
      - *year
      - {name: factor, data_type: varchar, description: The factor that the year's bycatch is divided by.}
      - {name: level, data_type: varchar, description: Its level. NULL for the fleet's rows that have none.}
      - *estimate
      - *se
      - *cv
      - *ci_lower
      - *ci_upper
      - *fleet_effort
      - name: effort_share_estimated
        data_type: double
        description: The share of the level's effort that has a rate. Below 1, the estimate covers only that share.
      - name: replaced
        data_type: boolean
        description: True where `replace_years` replaced the year's total, which leaves its subtotals NULL.

  - name: period_bycatch
    config: {meta: {grain: [analysis, species, disposition, period]}}
    description: One row for each analysis, species, disposition and period.
    columns:
      - *analysis
      - *species
      - *disposition
      - {name: period, data_type: varchar, description: The period's name in study.yml.}
      - {name: first_year, data_type: integer, description: The period's first year.}
      - {name: last_year, data_type: integer, description: The period's last year.}
      - {name: years_estimated, data_type: bigint, description: How many of its years have an estimate. The figures cover only those.}
      - {name: estimate, data_type: double, description: "The sum of those years' estimates in `annual_bycatch`, or for `bayesian` the median of the summed draws. NULL if there are none."}
      - *se
      - *cv
      - *ci_lower
      - *ci_upper
      - {name: annual_mean, data_type: double, description: The estimate over `years_estimated`.}
      - {name: annual_mean_se, data_type: double, description: The standard error of the annual mean.}
      - *doubts

  - name: stratum_rates
    config: {meta: {grain: [analysis, species, disposition, year, FACTORS]}}
    description: One row for each analysis, species, disposition, observed year and stratum. The rate is that year's own, by the analysis's method; for `recommended` and `bayesian` it is the observed ratio.
    columns:
      - *analysis
      - *species
      - *disposition
      - *year
      - *observed_hauls
      - *positive_hauls
      - name: log_mean
        description: "The mean of ln(catch/effort) over the positive hauls. NULL with `zero_effort: keep`."
      - name: log_variance
        description: The sample variance of ln(catch/effort) over the positive hauls. NULL with fewer than two.
      - &rate {name: rate, description: '{{ doc("rate") }}'}
      - &rate_se {name: rate_se, description: The standard error of the rate.}
      - *observed_catch
      - *observed_effort

  - name: stratum_bycatch
    config: {meta: {grain: [analysis, species, disposition, year, FACTORS]}}
    description: One row for each analysis, species, disposition, fleet year and stratum.
    columns:
      - *analysis
      - *species
      - *disposition
      - *year
      - *rate
      - *rate_se
      - name: rate_lower
        description: The rate's lower 95% bound. For a design-based method it is the rate less 1.96 standard errors, and may be negative. A model's is never negative.
      - name: rate_upper
        description: The rate's upper 95% bound. For a design-based method it is the rate plus 1.96 standard errors.
      - *fleet_effort
      - *estimate
      - *se
      - name: rate_source
        description: "Where the rate comes from: `own`, `pooled`, `averaged`, `borrowed:` and the steps taken, a model, or `unobserved`."
      - name: rate_hauls
        description: The number of hauls behind a design-based rate.

  - name: coverage_planning
    config: {meta: {grain: [analysis, species, disposition, coverage]}}
    description: One row for each analysis, species, disposition and level of observer coverage, for a year like the fleet's last.
    columns:
      - *analysis
      - *species
      - *disposition
      - name: coverage
        description: The share of the fleet's hauls that would be observed.
      - name: fleet_year
        description: "The year whose effort the plan assumes: the last with any."
      - name: fleet_hauls
        description: The fleet's hauls in that year, from `fleet.hauls` or else from its effort over the mean observed haul's.
      - name: planned_hauls
        description: The number of hauls that this coverage observes.
      - name: catch_a_haul
        description: The mean catch of the analysis's observed hauls from `rate_first_year` to `rate_last_year`.
      - name: dispersion
        description: The variance over the mean of a haul's catch, times the design effect of trips. At least 1 for counts.
      - name: expected_cv
        description: The CV to expect of the annual estimate. NULL if those hauls caught none.
      - name: chance_of_any_bycatch
        description: The probability that observers see at least one animal. NULL unless catches are whole numbers, and if none was caught since the rate changed.
      - name: upper_limit_if_none
        description: The 95% upper limit of the fleet's bycatch if observers see none. NULL unless catches are whole numbers.
      - name: coverage_for_cv_30
        description: The coverage at which the expected CV is 0.3. The same on every row of a series. Above 1, more of each haul must be watched.
      - name: share_of_haul_watched
        description: How much of an observed haul's effort is watched, which the plan takes to continue. 1 unless it is clearly less.
      - name: rate_first_year
        description: "The first year of the hauls that the plan rests on: the first since the rate last clearly changed, or else the first observed."
      - name: rate_last_year
        description: The last year with observed hauls.
