models:
  - name: mean_lengths
    config: {meta: {only_with: sizes, grain: [species, year, sex, factor, level]}}
    description: >
      The lengths of measured animals, one row for each species, year, sex and level of a factor in `sizes.by`.
      Totals are rows too, so filter on sex and factor before adding rows up.
    columns:
      - &species {name: species, data_type: varchar, description: The species.}
      - &year {name: year, data_type: integer, description: The year of the hauls.}
      - &sex {name: sex, data_type: varchar, description: "The sex as recorded, `unknown` where it is blank, or `all`."}
      - &factor {name: factor, data_type: varchar, description: "A factor's name, or `all`."}
      - &level {name: level, data_type: varchar, description: "The factor's level, or `all`. An animal without a level is only in `all`."}
      - &measured {name: measured, data_type: bigint, description: The number of animals measured.}
      - {name: mean_length, data_type: double, description: "Their mean length, in the file's unit."}
      - {name: sd, data_type: double, description: The sample standard deviation of their lengths. NULL for one animal.}
      - {name: se, data_type: double, description: "sd / √measured, which takes the animals as independent."}
      - {name: mean_weight, data_type: double, description: "The mean of each animal's a × length^b. NULL without a relation in `sizes.weight`."}
      - {name: trip_se, data_type: double, description: The standard error of the mean length with trips as the sampling unit. NULL for one trip.}
      - {name: trips, data_type: bigint, description: The trips that the animals came from; hauls if the study names no trip.}
      - &vessels {name: vessels, data_type: bigint, description: The vessels that the animals came from. NULL if none is named.}

  - name: length_frequencies
    config: {meta: {grain: [species, year, sex, length_from]}}
    description: >
      Measured animals by length class, one row for each species, year, sex and class that is not empty.
      The counts are not raised to the catch.
    columns:
      - *species
      - *year
      - *sex
      - {name: length_from, data_type: double, description: "The least length in the class, a multiple of `sizes.bin`."}
      - {name: length_to, data_type: double, description: The length at which the next class starts.}
      - *measured
      - {name: share, data_type: double, description: "The class's share of the animals of this species, year and sex."}
      - *vessels

  - name: length_trends
    config: {meta: {only_with: sizes, grain: [species, sex, factor, level]}}
    description: The least-squares regression of length on year, one row for each species, sex and level of a factor.
    columns:
      - *species
      - *sex
      - *factor
      - *level
      - *measured
      - {name: years, data_type: integer, description: The number of years with a measured animal.}
      - {name: first_year, data_type: integer, description: The first of them.}
      - {name: last_year, data_type: integer, description: The last of them.}
      - {name: slope, data_type: double, description: The change in length a year. NULL with one year.}
      - {name: se, data_type: double, description: "The slope's standard error with years as the units, never below `ols_se`. NULL with fewer than three years."}
      - {name: ci_lower, data_type: double, description: "The lower end of the slope's 95% interval, from `se` and Student's t on years − 2."}
      - {name: ci_upper, data_type: double, description: The upper end of that interval.}
      - {name: p_value, data_type: double, description: "The two-sided test of no trend, from `se`."}
      - {name: intercept, data_type: double, description: "The fitted length is intercept + slope × year."}
      - {name: r_squared, data_type: double, description: The share of the variance among animals that the line explains.}
      - {name: ols_se, data_type: double, description: "The slope's usual standard error, which takes the animals as independent."}
      - {name: ols_p_value, data_type: double, description: "The two-sided test of no trend, from `ols_se`."}

  - name: est_trip_weights
    config: {meta: {grain: [analysis, species, disposition, year, member, trip]}}
    description: >
      One row for each figure of `annual_bycatch_weight`, member of its group, and trip that measured that member, with
      the mean and variance of the trip's weights. A member that nobody measured has one row, with no trip.

  - name: annual_bycatch_weight
    config: {meta: {only_with: sizes, grain: [analysis, species, disposition, year]}}
    description: >
      Bycatch in numbers times that year's mean weight, one row for each row of `annual_bycatch` whose species,
      or any member of whose group, has a relation in `sizes.weight`.
    columns:
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: species, data_type: varchar, description: The species or species group.}
      - {name: disposition, data_type: varchar, description: '{{ doc("disposition") }}'}
      - {name: year, data_type: integer, description: The year of the fleet's effort.}
      - {name: estimate, data_type: double, description: "The fleet's bycatch in weight. NULL where the sizes do not allow it, and `status` says why."}
      - {name: se, data_type: double, description: "Its standard error, from those of the number and of the mean weight."}
      - {name: cv, data_type: double, description: The standard error over the estimate.}
      - {name: ci_lower, data_type: double, description: "The lower end of the 95% interval: that of the number, widened by the mean weight's error."}
      - {name: ci_upper, data_type: double, description: The upper end of that interval.}
      - {name: log_se, data_type: double, description: "√ln(1 + cv²), the standard error that Stock Synthesis takes."}
      - {name: weight_unit, data_type: varchar, description: "`sizes.weight_unit`, the unit that the length-weight relations give. NULL if it is not named."}
      - {name: animals, data_type: double, description: "The bycatch in numbers, from `annual_bycatch`."}
      - {name: mean_weight, data_type: double, description: "The mean weight of the animals measured on the analysis's hauls that year. A group's members count by their observed catch."}
      - {name: mean_weight_se, data_type: double, description: "Its standard error, with trips as the sampling unit."}
      - *measured
      - {name: effort_share_estimated, data_type: double, description: The share of the fleet's effort that the estimate covers.}
      - {name: replaced, data_type: boolean, description: "Whether the number comes from `replace_years`."}
      - name: status
        data_type: varchar
        description: >
          `ok`. No estimate: `no_sizes`, `no_bycatch_estimate`, `catch_is_weight`. Estimate 0: `no_bycatch`.
          No standard error: `one_trip`. A caution: `sizes_of_all_dispositions`.

  - name: species_composition
    config: {meta: {grain: [species_group, species, year]}}
    description: >
      The observed catch by species, one row for each year and species within the whole catch and within each of its
      groups. It covers every haul and disposition, whatever the analyses use.
    columns:
      - {name: species_group, description: "`all` for the whole catch, or a name in `species_groups`."}
      - *species
      - *year
      - {name: observed_catch, description: "The catch observed, in the study's catch unit. NULL outside the species' `recorded_years`."}
      - {name: share, description: The species' share of the group's catch. NULL if the group had none.}
      - {name: group_share, description: The group's share of the year's whole catch.}
      - {name: is_complete, description: "False if a species of the group went unrecorded or has a blank amount, so that shares are of the known catch only."}
