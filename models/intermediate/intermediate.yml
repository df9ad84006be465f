models:
  - name: int_analysis_catch
    config: {meta: {grain: [analysis, series_id, haul_number]}}
    description: One row for each analysis, series and haul with catch, in the series' recorded years. A NULL amount is unknown.
  - name: int_analysis_cells
    config: {meta: {grain: [analysis, cell_id]}}
    description: "One row for each analysis and base cell: whether the analysis uses the cell, and in which stratum."
  - name: int_analysis_hauls
    config: {meta: {grain: [analysis, haul_number]}}
    description: One row for each analysis and a haul that it uses.
  - name: int_base_cells
    config: {meta: {grain: [cell_id]}}
    description: One row for each combination of year and all factors, in the hauls or the fleet.
    columns:
      - name: cell_id
        description: A hash of the cell's input, year and levels.
        data_tests: [unique]
  - name: int_cells
    config: {meta: {grain: [analysis, series_id, year, stratum_id]}}
    description: One row for each analysis, series, year and stratum that has hauls.
  - name: int_trip_sums
    config: {meta: {grain: [analysis, series_id, year, stratum_id]}}
    description: One row for each series, year and stratum with catch, where the study has trips. Sums of squares and products over its hauls and its trips.
  - name: int_fleet_strata
    config: {meta: {grain: [analysis, year, stratum_id]}}
    description: One row for each analysis, year and stratum in which the fleet has rows.
  - name: int_haul_catch
    config: {meta: {grain: [series_id, haul_number]}}
    description: One row for each series and a haul that caught some of it, or whose catch of it is unknown.
  - name: int_identified_catch
    config: {meta: {grain: [series_id, unidentified, haul_number]}}
    description: "One row for each series that takes a share, and a haul with any of the named species: the weighted catch of its own, and of all of them."
  - name: int_limits
    config: {meta: {grain: [what, analysis, field]}}
    description: One row for each size that has a limit. Past any limit no series is made, so nothing large is ever built.
  - name: int_measured_animals
    config: {meta: {grain: [file, row]}}
    description: One row for each measured animal, with its haul's year, levels and trip, and its weight.
  - name: int_map_cells
    config: {meta: {grain: [cell_id, map_north, map_east]}}
    description: One row for the part of a base cell that lies in a map cell. `vessels` is filled only under `confidential`.
  - name: int_map_frame
    config: {meta: {only_with: positions, grain: [is_degrees]}}
    description: One row. The side of a map's cells, and a corner of one of them.
  - name: int_subsampled_strata
    config: {meta: {grain: [analysis, year, stratum_id]}}
    description: One row for each analysis, year and stratum with a haul whose catch was raised from a part, and so is not exact.
  - name: int_series
    config: {meta: {grain: [analysis, species, disposition]}}
    description: One row for each series of an analysis. A series is a species or group with one disposition, or all of them.
  - name: int_series_cells
    config: {meta: {grain: [series_id, cell_id]}}
    description: "One row for each series and a base cell with catch of it: the sums over its positive hauls."
  - name: int_share_sources
    config: {meta: {grain: [analysis, unidentified, year, stratum_id, step]}}
    description: One row for each observed year and stratum, and a set of hauls that it lies in and may take its shares from.
  - name: int_shared_cells
    config: {meta: {grain: [series_id, year, stratum_id, share_id]}}
    description: One row for each series, year, stratum and share, with the sums of the unidentified catch that the share applies to.
    columns:
      - {name: analysis, data_type: varchar}
      - {name: series_id, data_type: integer}
      - {name: year, data_type: integer}
      - {name: stratum_id, data_type: integer}
      - {name: share_id, data_type: ubigint}
      - {name: by_catch, data_type: double}
      - {name: by_rate, data_type: double}
      - {name: shared, data_type: double}
      - {name: shared_on_unknown_hauls, data_type: double}
  - name: int_shares
    config: {meta: {grain: [series_id, unidentified, year, stratum_id]}}
    description: "One row for each series and a year and stratum with unidentified catch: its share, or NULL if no haul gives one."
    columns:
      - {name: analysis, data_type: varchar}
      - {name: series_id, data_type: integer}
      - {name: unidentified, data_type: varchar}
      - {name: year, data_type: integer}
      - {name: stratum_id, data_type: integer}
      - {name: share_id, data_type: ubigint}
      - {name: share_source, data_type: varchar}
      - {name: share, data_type: double}
      - {name: clusters, data_type: bigint}
  - name: int_strata
    config: {meta: {grain: [analysis, stratum_id]}}
    description: One row for each stratum of an analysis.
  - name: int_trip_catch
    config: {meta: {grain: [analysis, series_id, year, stratum_id, trip]}}
    description: One row for each series and a row of int_trips with catch of it, or with hauls whose catch of it is unknown.
  - name: int_trips
    config: {meta: {grain: [analysis, year, stratum_id, trip]}}
    description: One row for each analysis, trip, year and stratum. A trip that spans strata has a row in each.
  - name: int_unidentified_catch
    config: {meta: {grain: [series_id, haul_number, share_id]}}
    description: One row for each series and a haul's unidentified catch, with the share of it that the series takes.
  - name: int_unrecorded
    config: {meta: {grain: [species, disposition, year]}}
    description: One row for each year in which a species, or a disposition, was not recorded. NULL stands for all of either.
  - name: int_fleet_classes
    config: {meta: {grain: [year, FACTORS, GAPS, is_blank, effort_class]}}
    description: The logbook's sums, one row for each base cell and class of effort. A blank or zero effort has no class.
  - name: int_fleet_parts
    config: {meta: {grain: [analysis, year, stratum_id, factor, level]}}
    description: >
      One row for each fleet stratum and a level of a factor that its bycatch is divided by. `share` is the level's part of the
      stratum's effort, and `own_cv` the error of that effort beyond the stratum's.
