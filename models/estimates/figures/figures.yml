models:
  - name: est_results
    config: {meta: {grain: [result, analysis, series_id, species, disposition, year, stratum_id]}}
    description: The years, strata and findings of every method, before they are checked.
  - name: est_warnings
    config: {meta: {grain: [check, analysis, species, disposition, years]}}
    description: The warnings that may put figures in doubt, with those of left-out rows. NULL stands for all.
  - name: int_counted_catch
    config: {meta: {grain: [analysis, series_id, year]}}
    description: The catch that observers counted in each year, which the fleet certainly took.
  - name: checked_figures
    config: {meta: {grain: [result, analysis, species, disposition, year, finding_check, finding_message]}}
    description: The checks of every figure, whatever its method, and the yearly totals and indices as they are published.
