models:
  - name: est_annual
    config: {meta: {grain: [analysis, species, disposition, year]}}
    description: The rows of `annual_bycatch`, with `doubts` as a list that is NULL where there are none.
  - name: est_strata
    config: {meta: {grain: [analysis, series_id, year, stratum_id]}}
    description: One row for each series and fleet stratum, by any method. Unobserved effort has no estimate; it is not a zero.
  - name: check_totals
    description: Periods with years that have no estimate, and subtotals or periods that an analysis does not give.
  - name: check_deaths_and_limits
    description: Limits whose chance is unknown or in doubt, and deaths that are not given or leave something out.
