models:
  - name: effort_map
    config: {meta: {grain: [year, POSITION]}}
    description: >
      One row for each year and map cell in which the fleet fished or a haul was observed. The exports leave out what rests on
      fewer than 3 hauls, so there a blank means none or too few.
    columns:
      - &year {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - &latitude {name: latitude, data_type: double, description: "The cell's centre, in degrees north. A study in km has `x` and `y` instead."}
      - &longitude {name: longitude, data_type: double, description: "The cell's centre, in degrees east, from -180 to 180."}
      - &x {name: x, description: "The cell's centre, in km east. A study in degrees has `latitude` and `longitude` instead."}
      - &y {name: "y", description: "The cell's centre, in km north."}
      - {name: fleet_effort, data_type: double, description: '{{ doc("fleet_effort") }}'}
      - &observed_hauls {name: observed_hauls, data_type: bigint, description: '{{ doc("observed_hauls") }}'}
      - {name: observed_effort, data_type: double, description: '{{ doc("observed_effort") }}'}
      - {name: coverage, data_type: double, description: "Observed effort over fleet effort. It can exceed 1 where the two records place hauls differently."}

  - name: bycatch_map
    config: {meta: {grain: [analysis, species, disposition, year, POSITION]}}
    description: >
      One row for each year and map cell that a spatial model predicts. Effort with no position has a row with none, so that
      each year adds up to its total. The exports leave out that row and cells in which the fleet made
      fewer than 3 hauls, and there a blank `observed_hauls` means none or too few.
    columns:
      - &analysis {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - &species {name: species, data_type: varchar, description: '{{ doc("species") }}'}
      - &disposition {name: disposition, data_type: varchar, description: '{{ doc("disposition") }}'}
      - *year
      - *latitude
      - *longitude
      - *x
      - *y
      - &rate {name: rate, data_type: double, description: The predicted catch for one unit of effort.}
      - {name: cv, data_type: double, description: "The coefficient of variation of the predicted rate. The real catch in a cell varies more."}
      - {name: fleet_effort, data_type: double, description: "The fleet's effort that the analysis uses. NULL for an index."}
      - name: estimate
        data_type: double
        description: >
          The year's total in `annual_bycatch`, shared out as the prediction is. For an index, the grid's area in the
          cell times the rate.
      - *observed_hauls

  - name: closure_curve
    config: {meta: {grain: [analysis, species, disposition, effort_closed]}}
    description: One row for each share of effort, with the share of bycatch that closing the best cells would avoid.
    columns:
      - *analysis
      - *species
      - *disposition
      - {name: effort_closed, data_type: double, description: The share of the fleet's effort that is in the closed cells.}
      - name: bycatch_avoided
        data_type: double
        description: The share of bycatch avoided if that effort vanishes, judged on years that did not choose the cells.
      - name: bycatch_avoided_if_moved
        data_type: double
        description: The same, if that effort moves to the open cells in proportion to theirs.
      - name: bycatch_avoided_in_sample
        data_type: double
        description: The share avoided in the years that chose the cells, if the effort vanishes. It is for contrast only.

  - name: closure_cells
    config: {meta: {grain: [analysis, species, disposition, rank]}}
    description: >
      One row for each map cell and season, from the most bycatch for its effort to the least. The exports leave out those with
      fewer than 3 hauls, and blank any figure that would give such hauls away.
    columns:
      - *analysis
      - *species
      - *disposition
      - {name: rank, data_type: bigint, description: "Its place in the order of closing, from 1. The order is that of its rate against the whole fleet's in the same years."}
      - *latitude
      - *longitude
      - *x
      - *y
      - {name: factor, data_type: varchar, description: "The factor whose levels are closed apart, or NULL where a cell is closed all year."}
      - {name: season, data_type: varchar, description: The level of that factor.}
      - *rate
      - {name: effort_share, data_type: double, description: Its share of the fleet's effort in all years.}
      - {name: bycatch_share, data_type: double, description: Its share of the predicted bycatch in all years.}
      - *observed_hauls

  - name: centre_of_gravity
    config: {meta: {grain: [analysis, species, disposition, year]}}
    description: One row for each year of a spatial index, with the mean position of the abundance that it predicts on the grid.
    columns:
      - *analysis
      - *species
      - *disposition
      - *year
      - {name: latitude, data_type: double, description: "The centre, in degrees north. A study in km has `x` and `y` instead."}
      - {name: longitude, data_type: double, description: "The centre, in degrees east, from -180 to 180."}
      - {name: x, description: "The centre, in km east."}
      - {name: "y", description: "The centre, in km north."}
      - {name: north_se, data_type: double, description: "Its standard error from south to north, in km."}
      - {name: east_se, data_type: double, description: "Its standard error from west to east, in km."}
