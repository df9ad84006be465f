models:
  - name: int_cluster_cells
    config: {meta: {grain: [analysis, series_id, year, stratum_id, cluster_id]}}
    description: >
      One row for each series and a cluster's hauls in a cell, for analyses with `clusters`, weights or shares. One row
      stands for all the clusters that lie wholly in a cell.
    columns:
      - {name: analysis, data_type: varchar}
  - name: int_share_clusters
    config: {meta: {grain: [series_id, share_id, cluster_id]}}
    description: "One row for each share and a cluster with any of the named species: its weighted catch of the series, and of them all."
    columns:
      - {name: analysis, data_type: varchar}
      - {name: series_id, data_type: integer}
      - {name: cluster_id, data_type: ubigint}
  - name: fit_design
    config: {meta: {grain: [result, analysis, series_id, year, stratum_id, factor, level, pool_id, share_id]}}
    description: The results of the design-based analyses with their pools and shares, and the observed rates of every bycatch analysis.
