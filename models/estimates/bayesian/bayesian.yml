models:
  - name: int_bayesian_hauls
    config: {meta: {grain: [analysis, series_id, year, stratum_id, effort, catch]}}
    description: One row for each group of a Bayesian analysis's hauls with equal year, stratum, effort and, for a series, catch.
  - name: int_bayesian_fleet
    config: {meta: {grain: [analysis, year, stratum_id, part]}}
    description: One row for each part of a Bayesian analysis's fleet effort that is drawn from its own normal, truncated at 0.
  - name: fit_bayesian
    config:
      meta:
        grain: [result, analysis, series_id, year, stratum_id, position, chain, draw, dataset, statistic, kind, scenario, factor, level]
    description: The rows of the Bayesian marts, stacked by `result`.
    columns:
      - {name: result, data_type: varchar}
      - {name: joint_draws, data_type: "double[]"}
