models:
  - name: stg_catch
    config: {meta: {published: true, grain: [file, row, species, disposition]}}
    description: "Each row is a catch record: a row of a long file, or a cell of a wide one that is not zero."
    columns:
      - &file {name: file, description: '{{ doc("file") }}'}
      - &row {name: row, description: '{{ doc("row") }}'}
      - &haul_number {name: haul_number, description: '{{ doc("haul_number") }}'}
      - &species {name: species, description: '{{ doc("species") }}'}
      - name: disposition
        description: '{{ doc("disposition") }}'
      - name: amount
        description: The number or weight caught, raised to the whole haul. NULL where it was blank.
      - name: raised_by
        description: The row's raising factors over its haul's `share_sampled`. `amount` has been multiplied by it.

  - name: stg_fleet
    config: {meta: {published: true, grain: [file, row, effort_column, year]}}
    description: Each row is a logbook row, or the first of those that share a `fleet.id`. A row with no year is repeated for each observed year.
    columns:
      - *file
      - *row
      - {name: effort_column, description: '{{ doc("effort_column") }}'}
      - &year {name: year, description: '{{ doc("year") }}'}
      - name: effort
        description: The row's effort times `effort_scale`, before the multiplier. NULL where it was blank.
      - name: effort_se
        description: The standard error of that effort.
      - name: hauls
        description: The number of hauls that the row stands for.
      - {name: vessel_id, description: "With `fleet.vessel`, the vessel in lower case."}
      - {name: partner_id, description: "With `fleet.vessel`, the second boat of a pair whose rows share a `fleet.id`."}
      - &covariate_gaps {name: covariate_gaps, description: '{{ doc("covariate_gaps") }}'}
      - &north {name: north, description: "In a study with positions, the latitude in degrees or y in km. NULL where unusable."}
      - &east {name: east, description: "In a study with positions, the longitude from -180 to 180 or x in km. NULL where unusable."}

  - name: stg_grid
    config: {meta: {grain: [file, row]}}
    description: One row for each cell of the grid, with its position, area, levels and covariates.

  - name: stg_haul_keys
    config: {meta: {grain: [haul_key]}}
    description: One row for each haul id.

  - name: stg_hauls
    config: {meta: {published: true, grain: [haul_number]}}
    description: Each row is an observed haul.
    columns:
      - *file
      - *row
      - *haul_number
      - &haul_id {name: haul_id, description: '{{ doc("haul_id") }}'}
      - *year
      - name: effort
        description: "The haul's effort, in the study's effort unit. NULL where it was blank, or zero without `zero_effort: keep`."
      - name: share_sampled
        description: The share of the haul's catch that was examined. Where it is NULL, so is `effort`.
      - name: trip_id
        description: The trip, in lower case and with single spaces.
      - name: vessel_id
        description: The vessel, in lower case and with single spaces.
      - {name: has_id, description: '{{ doc("has_id") }}'}
      - {name: has_trip, description: '{{ doc("has_trip") }}'}
      - {name: sampling_weight, description: '{{ doc("sampling_weight") }}'}
      - *covariate_gaps
      - *north
      - *east

  - name: stg_headers
    config: {meta: {grain: [input, field, header, file]}}
    description: One row for each column that the study reads, from an input that could be loaded.

  - name: stg_later_rows
    config: {meta: {grain: [input, file, row]}}
    description: One row for each row that goes on with the haul or trip of an earlier row, with the place of the first.

  - name: stg_multiplier
    config: {meta: {published: true, grain: [file, row]}}
    description: The rows of the multiplier's file.
    columns:
      - *file
      - *row
      - *year
      - name: multiplier
        description: The number that multiplies the year's fleet effort.
      - name: multiplier_se
        description: The standard error of the multiplier.

  - name: stg_names
    config: {meta: {grain: [input, field, spelling]}}
    description: One row for each spelling of a species, disposition, sex or level in an input, with the name that it stands for.

  - name: stg_odd_values
    config: {meta: {grain: [input, field, header, file, row]}}
    description: One row for each cell that is blank, unreadable (NaN) or out of range.

  - name: stg_sizes
    config: {meta: {published: true, grain: [file, row]}}
    description: Each row is a measured animal.
    columns:
      - *file
      - *row
      - *haul_number
      - *haul_id
      - *species
      - name: sex
        description: The animal's sex, where recorded.
      - name: length
        description: The animal's length.
