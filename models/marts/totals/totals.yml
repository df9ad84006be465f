models:
  - name: annual_deaths
    config: {meta: {grain: [analysis, species, year]}}
    description: One row for each analysis, species and fleet year, for a study whose `assessment` says which catch dies.
    columns:
      - &analysis {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - &species {name: species, data_type: varchar, description: '{{ doc("species") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: estimate, data_type: double, description: "The dead catch plus the live releases that die, in the study's catch unit. NULL if either has no estimate."}
      - &se {name: se, data_type: double, description: "Its standard error. The dispositions' errors are added in full, and the mortality's is independent of them."}
      - &cv {name: cv, data_type: double, description: The standard error over the estimate. NULL where the estimate is 0.}
      - &ci_lower {name: ci_lower, data_type: double, description: The lower bound of the 95% interval.}
      - &ci_upper {name: ci_upper, data_type: double, description: The upper bound of the 95% interval.}
      - {name: dead_catch, data_type: double, description: The part of the estimate that was dead when caught.}
      - {name: release_deaths, data_type: double, description: The part that died after release.}
      - name: effort_share_estimated
        data_type: double
        description: The share of the fleet's effort that has a rate. Below 1, the estimate covers only that share.
      - {name: replaced, data_type: boolean, description: True where `replace_years` replaced the year's bycatch.}
      - &left_out {name: dispositions_left_out, data_type: varchar, description: "The dispositions that are neither dead nor live, and so are not counted."}
      - &doubts {name: doubts, data_type: varchar, description: '{{ doc("doubts") }}'}

  - name: period_deaths
    config: {meta: {grain: [analysis, species, period]}}
    description: One row for each analysis, species and period, for a study whose `assessment` says which catch dies.
    columns:
      - *analysis
      - *species
      - {name: period, data_type: varchar, description: The period's name in study.yml.}
      - {name: first_year, data_type: integer, description: The period's first year.}
      - {name: last_year, data_type: integer, description: The period's last year.}
      - {name: years_estimated, data_type: bigint, description: How many of its years have an estimate. The figures cover only those.}
      - {name: estimate, data_type: double, description: The deaths in all of those years. NULL if the dispositions are not estimated in the same years.}
      - *se
      - *cv
      - *ci_lower
      - *ci_upper
      - {name: annual_mean, data_type: double, description: The estimate over `years_estimated`.}
      - {name: annual_mean_se, data_type: double, description: The standard error of the annual mean.}
      - *left_out
      - *doubts

  - name: limit_chances
    config: {meta: {grain: [analysis, species, limit_name, year]}}
    description: One row for each limit, analysis that is compared with it, and year or period to which it applies.
    columns:
      - *analysis
      - *species
      - {name: limit_name, data_type: varchar, description: The limit's name in study.yml.}
      - {name: year, data_type: integer, description: The year. NULL for a limit on a period.}
      - {name: period, data_type: varchar, description: The period's name. NULL for a limit on a year.}
      - {name: applies_to, data_type: varchar, description: "For a period, whether the limit and the figures are its `total` or its `annual_mean`."}
      - {name: limit_of, data_type: varchar, description: "`catch` or `deaths`."}
      - {name: dispositions, data_type: varchar, description: The dispositions that count.}
      - {name: limit_value, data_type: double, description: "The limit, in the study's catch unit."}
      - {name: estimate, data_type: double, description: The estimate of what the limit is on.}
      - *se
      - *ci_lower
      - *ci_upper
      - {name: chance_passed, data_type: double, description: "The chance, from 0 to 1, that the true figure was above the limit. It comes from the same distribution as the interval."}
      - {name: caveat, data_type: varchar, description: "Why there is no chance, or why it may be wrong. NULL if there is no such reason."}
