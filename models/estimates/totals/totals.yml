models:
  - name: est_terms
    config: {meta: {grain: [analysis, series_id, year, source_year, by_level, level]}}
    description: >
      Each published year as a weighted sum of its origin's fitted years. `estimate` is the term's part of the year.
      The terms `by_level` add up to the deaths of releases, where their mortality differs by a factor.
  - name: est_sums
    config: {meta: {grain: [analysis, species, disposition, period, year, by_level]}}
    description: >
      One row for each sum of those terms, over a period or a year, with its SE and bounds. They come from the design's variance, or
      from a model's joint draws.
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
      distribution, where that is needed.
  - name: fit_chances
    config: {meta: {only_with: deaths_or_limits, grain: [total_id]}}
    description: One row for each total that has a limit or an uncertain mortality, with its chance and bounds.
