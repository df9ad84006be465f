models:
  - name: est_terms
    config: {meta: {grain: [sum_id, year, source_year, level]}}
    description: >
      Each period, and each year that needs it, as a weighted sum of its origin's fitted years, with their joint draws. `estimate` is
      the term's part of the sum. The sums `by_level` are the deaths of releases, where their mortality differs by a factor.
  - name: fit_sums
    config: {meta: {only_with: totals, grain: [analysis, series_id, period, year, by_level]}}
    description: One row for each of those sums, with its SE and bounds.
  - name: est_mortalities
    config: {meta: {grain: [analysis, species, level]}}
    description: >
      One row for each analysis and species that has a release mortality, and a level where it differs `by_level`. A level that no
      entry fits has no `rate`.
  - name: est_fates
    config: {meta: {grain: [analysis, species]}}
    description: One row for each analysis and species, with its dead and live dispositions, and any reason why its deaths are unknown.
  - name: est_totals
    config: {meta: {grain: [analysis, species, limit_name, period, year]}}
    description: >
      One row for each sum of dispositions over a year or a period: the deaths, or what a limit is on. `parts` and `rates` describe its
      distribution, and `caveat` says why a limit's chance is unknown or in doubt.
  - name: fit_totals
    config: {meta: {only_with: totals, grain: [total_id]}}
    description: One row for each total that has an estimate, with its SE, its bounds and its chance of passing its limit.
