models:
  - name: int_model_hauls
    config: {meta: {grain: [analysis, haul_number]}}
    description: One row for each model's analysis and a haul that it uses.
  - name: int_model_left_out
    config: {meta: {grain: [analysis, series_id, cell_id]}}
    description: One row for each series and a base cell whose hauls a model cannot use, with the catch counted on them.
  - name: int_model_fleet_cells
    config: {meta: {grain: [analysis, cell_id]}}
    description: One row for each model's analysis and a base cell of the fleet that it uses, with its year and levels.
  - name: int_model_fleet
    config: {meta: {grain: [analysis, cell_id, COVARIATES, POSITION]}}
    description: One row for each set of logbook rows that a model cannot tell apart, with their effort.
  - name: int_model_grid
    config: {meta: {grain: [analysis, FACTORS, POSITION]}}
    description: One row for each index and a cell of the grid that its `where` keeps. A factor that the grid lacks is NULL.
  - name: fit_models
    config: {meta: {grain: [result, analysis, series_id, place]}}
    description: The estimates, diagnostics and findings of the analyses `model` and `model_index`.
    columns:
      - {name: result, data_type: varchar}
      - {name: joint_draws, data_type: "double[]"}
