models:
  - name: trace_series
    config: {alias: series, meta: {grain: [analysis, species, disposition]}}
    description: One row for each analysis, species and disposition.
    columns:
      - &analysis {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - &species {name: species, data_type: varchar, description: '{{ doc("species") }}'}
      - &disposition {name: disposition, data_type: varchar, description: '{{ doc("disposition") }}'}
      - {name: is_summed, description: True where a haul's catch is added up over all dispositions.}
      - {name: members, description: The species of `staging.stg_catch` whose catch is added up.}
      - {name: unrecorded_years, description: The years whose hauls are left out because this catch was not recorded.}
      - {name: unidentified, description: The names of unidentified catch of which it takes a share.}

  - name: trace_base_cells
    config: {alias: base_cells, meta: {grain: [analysis, input, year, FACTORS, has_effort, has_id, has_trip, covariate_gaps]}}
    description: One row for each analysis and set of similar hauls or logbook rows, with the stratum that it puts them in.
    columns:
      - *analysis
      - {name: input, description: "`hauls` or `fleet`."}
      - &year {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: has_effort, description: False where the rows' own effort is blank.}
      - {name: has_id, description: '{{ doc("has_id") }}'}
      - {name: has_trip, description: '{{ doc("has_trip") }}'}
      - {name: status, description: "`used`, `filtered` by `where` or `rate_years`, or `incomplete` for a missing value."}
      - &stratum_id {name: stratum_id, data_type: integer, description: The stratum's number in its analysis. It may change between builds.}
      - &stratum {name: stratum, data_type: varchar, description: "The stratum's factors and levels, such as `area east, season 1`."}
      - {name: row_count, description: The number of hauls or logbook rows.}
      - {name: effort, description: "Their effort before any multiplier, or what `fill_gaps` gave them."}
      - {name: covariate_gaps, description: '{{ doc("covariate_gaps") }}'}

  - name: trace_cells
    config: {alias: cells, meta: {grain: [analysis, species, disposition, year, stratum_id]}}
    description: One row for each analysis, species, disposition, year and stratum that has hauls. Every method is fitted to these hauls.
    columns:
      [*analysis, *species, *disposition, *year, *stratum_id, *stratum,
      {name: observed_hauls, description: '{{ doc("observed_hauls") }}'},
      {name: positive_hauls, description: '{{ doc("positive_hauls") }}'},
      {name: observed_catch, description: '{{ doc("observed_catch") }}'},
      {name: observed_effort, description: '{{ doc("observed_effort") }}'}]

  - name: trace_fleet_strata
    config: {alias: fleet_strata, meta: {grain: [analysis, year, stratum_id]}}
    description: One row for each analysis, year and stratum in which the fleet has rows.
    columns:
      [*analysis, *year, *stratum_id, *stratum,
      &fleet_effort {name: fleet_effort, description: '{{ doc("fleet_effort") }}'},
      {name: fleet_effort_se, description: "Its standard error, without that of the multiplier."},
      {name: multiplier, description: "The year's multiplier, or 1."},
      {name: multiplier_se, description: The standard error of the multiplier.},
      {name: fleet_hauls, description: "The fleet's hauls, where every row gives them."}]

  - name: trace_pools
    config: {alias: pools, meta: {grain: [pool_id, year, stratum_id]}}
    description: One row for each pool, and each year and stratum whose hauls are in it. A design-based rate comes from one pool.
    columns:
      [*analysis, *year, *stratum_id, *stratum,
      &pool_id {name: pool_id, description: The number of a pool in `trace.pools`. It may change between builds.}]

  - name: trace_stratum_estimates
    config: {alias: stratum_estimates, meta: {grain: [analysis, species, disposition, year, stratum_id]}}
    description: One row for each row of `stratum_bycatch`, with the keys that lead to its hauls and logbook rows.
    columns:
      [*analysis, *species, *disposition, *year, *stratum_id, *stratum, *pool_id, *fleet_effort,
      {name: rate_source, description: "Where the rate comes from, as in `stratum_bycatch`."},
      {name: rate, description: '{{ doc("rate") }}'},
      {name: estimate, description: '{{ doc("estimate") }}'},
      {name: se, description: '{{ doc("se") }}'}]

  - name: trace_shares
    config: {alias: shares, meta: {grain: [analysis, species, disposition, year, stratum_id, unidentified]}}
    description: One row for each species' share of the unidentified catch of a year and stratum.
    columns:
      [*analysis, *species, *disposition, *year, *stratum_id, *stratum,
      {name: unidentified, data_type: varchar, description: The name under which the catch was recorded.},
      {name: share, data_type: double, description: The part of it that the species takes.},
      {name: share_se, data_type: double, description: The standard error of the share.},
      {name: share_source, data_type: varchar, description: "Whose hauls gave the share: `its year and levels`, `its year` or `all years`."}]

  - name: trace_hauls
    config: {alias: hauls, meta: {grain: [analysis, species, disposition, haul_number]}}
    description: One row for each analysis, species, disposition and haul that it uses, with catch or without. Filter it, since it can be vast.
    columns:
      [*analysis, *species, *disposition, *year, *stratum_id, *stratum,
      &file {name: file, description: '{{ doc("file") }}'},
      &row {name: row, description: '{{ doc("row") }}'},
      {name: haul_number, description: '{{ doc("haul_number") }}'},
      {name: haul_id, description: '{{ doc("haul_id") }}'},
      {name: effort, description: "The haul's effort, in the study's effort unit."},
      {name: catch, description: "The haul's catch of the species and disposition, raised to the whole haul, with any share of unidentified catch. It may be 0."},
      {name: share_sampled, description: The share of the haul's catch that was examined.},
      {name: catch_rows, description: The file and row of each record that adds to that catch.},
      {name: sampling_weight, description: '{{ doc("sampling_weight") }}'}]

  - name: trace_logbook
    config: {alias: logbook, meta: {grain: [analysis, year, file, row, effort_column]}}
    description: One row for each analysis and logbook row that it uses.
    columns:
      [*analysis, *year, *stratum_id, *stratum, *file, *row, *fleet_effort,
      {name: is_filled, description: "True where the effort was blank, and `fill_gaps` supplied it."},
      {name: effort_column, description: '{{ doc("effort_column") }}'}]
