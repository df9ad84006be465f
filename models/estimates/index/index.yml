models:
  - name: int_index_cells
    config: {meta: {grain: [analysis, species, disposition, year, stratum_id]}}
    description: The sums that an index is fitted to, one row for each analysis, series, year and stratum.
  - name: fit_indices
    config:
      meta:
        only_with: index
        grain: [result, analysis, species, disposition, part, step, term, grouped_by, factor, level, year, probability]
    description: The rows of the index marts, stacked by `result`.
