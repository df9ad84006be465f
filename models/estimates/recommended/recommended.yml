models:
  - name: fit_recommended
    config: {meta: {grain: [result, analysis, series_id, year, stratum_id, factor, level]}}
    description: The years, strata, subtotals, joint draws and findings of the recommended analyses.
    columns:
      - {name: result, data_type: varchar}
      - {name: joint_draws, data_type: "double[]"}
