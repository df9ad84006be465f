models:
  - name: int_index_sums
    config: {meta: {grain: [analysis, series_id, year, stratum_id, cluster_id, response_class]}}
    description: >
      The sums that an index is fitted to, for each series, cell, cluster and class of response. A row with no series
      counts all of a cluster's hauls in a cell.
  - name: fit_indices
    config:
      meta:
        grain: [result, analysis, species, disposition, part, step, term, grouped_by, factor, level, year, probability]
    description: The rows of the index marts, stacked by `result`.
    columns:
      - {name: result, data_type: varchar}
