models:
  - name: abundance_index
    config: {meta: {grain: [analysis, species, disposition, year]}}
    description: >
      A standardised index of abundance, one row for each analysis, species, disposition and year with hauls.
      An assessment can use the years in which `scaled_log_se` is above 0.
    columns:
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: species, data_type: varchar, description: '{{ doc("species") }}'}
      - {name: disposition, data_type: varchar, description: '{{ doc("disposition") }}'}
      - {name: year, data_type: integer, description: The year of the hauls.}
      - name: estimate
        data_type: double
        description: >
          Catch per unit of effort with every factor's levels weighted equally or, for model_index, as the hauls have them.
          With a grid, a model_index is the sum of area times that rate. 0 in a year without catch;
          NULL where the data do not determine it, and `status` says why.
      - {name: se, data_type: double, description: "The standard error of the estimate (Lo et al. 1992), or the cluster-robust one with `clusters`. NULL in a year without catch."}
      - {name: cv, data_type: double, description: The standard error over the estimate.}
      - {name: ci_lower, data_type: double, description: The lower end of the 95% lognormal interval.}
      - {name: ci_upper, data_type: double, description: The upper end of the 95% lognormal interval.}
      - {name: scaled, data_type: double, description: "The estimate over its mean in the years that have one, zeros included."}
      - {name: nominal, data_type: double, description: "The plain mean of the hauls' catch rates, zeros included."}
      - {name: observed_hauls, data_type: bigint, description: The number of hauls that the analysis used.}
      - {name: positive_hauls, data_type: bigint, description: The number of those hauls that caught the species.}
      - name: status
        data_type: varchar
        description: >
          `ok`, or the most serious thing to know about the year; `data_findings` has them all, with what to try.
          Estimate 0: `no_positive`. No estimate: `not_converged`, `too_many_levels`, `too_few_hauls`,
          `confounded`, `separated`, `not_above_zero`. No standard error: `one_cluster`, `no_variance`.
          A caution on the year: `all_positive`, `one_positive`, `imprecise`. A caution on the model: `factor_confounded`,
          `factor_not_fitted`, `levels_left_out`, `factors_aliased`, `zero_variance`, `single_level`. Under
          model_index, `none_caught` marks a year without catch, whose estimate comes from the other years or the prior.
          A year that would be `ok` but failed a check has the first of its `doubts`, and `incoherent_figure` has no estimate.
      - {name: log_se, data_type: double, description: "√ln(1 + cv²), the standard error of ln(`estimate`). It includes error common to all years."}
      - {name: scaled_lower, data_type: double, description: "The lower end of the 95% interval of the trend, from `scaled_log_se`. It takes the divisor of `scaled` as a fixed unit."}
      - {name: scaled_upper, data_type: double, description: "The upper end of that interval."}
      - {name: nominal_scaled, data_type: double, description: The nominal rate over its mean in the years that have an estimate.}
      - {name: proportion, data_type: double, description: The standardised proportion of positive hauls. NULL for lognormal_index.}
      - {name: positive_rate, data_type: double, description: The standardised rate of a positive haul. NULL for lognormal_index.}
      - {name: method, data_type: varchar, description: "`delta_lognormal_index`, `lognormal_index` or `model_index`."}
      - {name: model, data_type: varchar, description: "The final terms of each part, in the order that they entered."}
      - name: scaled_log_se
        data_type: double
        description: >
          The standard error of the year's log index less the mean of the years' logs, in which error common to all years cancels.
          Years with under two positive hauls are left out of that mean.
          It is the one that Stock Synthesis and JABBA take.
      - {name: degrees_of_freedom, data_type: double, description: "With `clusters`, those of the Student's t that gives `ci_lower` and `ci_upper`."}
      - {name: scaled_degrees_of_freedom, data_type: double, description: The same for `scaled_lower` and `scaled_upper`.}
      - {name: doubts, data_type: varchar, description: '{{ doc("doubts") }}'}
