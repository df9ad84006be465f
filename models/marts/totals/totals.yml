models:
  - name: annual_deaths
    config: {meta: {grain: [analysis, species, year]}}
    description: One row for each analysis, species and fleet year, for a study whose `assessment` says which catch dies.
    columns:
      - &analysis {name: analysis, description: '{{ doc("analysis") }}'}
      - &species {name: species, description: '{{ doc("species") }}'}
      - {name: year, description: '{{ doc("year") }}'}
      - {name: estimate, description: "The dead catch plus the live releases that die, in the study's catch unit. NULL if either has no estimate."}
      - &se {name: se, description: "Its standard error. The dispositions' errors are added in full, and the mortality's is independent of them."}
      - &cv {name: cv, description: The standard error over the estimate. NULL where the estimate is 0.}
      - &ci_lower {name: ci_lower, description: The lower bound of the 95% interval.}
      - &ci_upper {name: ci_upper, description: The upper bound of the 95% interval.}
      - {name: dead_catch, description: The part of the estimate that was dead when caught.}
      - {name: release_deaths, description: The part that died after release.}
      - name: effort_share_estimated
        description: The share of the fleet's effort that has a rate. Below 1, the estimate covers only that share.
      - {name: replaced, description: True where `replace_years` replaced the year's bycatch.}
      - &left_out {name: dispositions_left_out, description: "The dispositions that are neither dead nor live, and so are not counted."}
      - &doubts {name: doubts, description: '{{ doc("doubts") }}'}

  - name: period_deaths
    config: {meta: {grain: [analysis, species, period]}}
    description: One row for each analysis, species and period, for a study whose `assessment` says which catch dies.
    columns:
      - *analysis
      - *species
      - {name: period, description: The period's name in study.yml.}
      - {name: first_year, description: The period's first year.}
      - {name: last_year, description: The period's last year.}
      - {name: years_estimated, description: How many of its years have an estimate. The figures cover only those.}
      - {name: estimate, description: The deaths in all of those years. NULL if the dispositions are not estimated in the same years.}
      - *se
      - *cv
      - *ci_lower
      - *ci_upper
      - {name: annual_mean, description: The estimate over `years_estimated`.}
      - {name: annual_mean_se, description: The standard error of the annual mean.}
      - *left_out
      - *doubts

  - name: limit_chances
    config: {meta: {grain: [analysis, species, limit_name, year]}}
    description: One row for each limit, analysis that is compared with it, and year or period to which it applies.
    columns:
      - *analysis
      - *species
      - {name: limit_name, description: The limit's name in study.yml.}
      - {name: year, description: The year. NULL for a limit on a period.}
      - {name: period, description: The period's name. NULL for a limit on a year.}
      - {name: applies_to, description: "For a period, whether the limit and the figures are its `total` or its `annual_mean`."}
      - {name: limit_of, description: "`catch` or `deaths`."}
      - {name: dispositions, description: The dispositions that count.}
      - {name: limit_value, description: "The limit, in the study's catch unit."}
      - {name: estimate, description: The estimate of what the limit is on.}
      - *se
      - *ci_lower
      - *ci_upper
      - {name: chance_passed, description: "The chance, from 0 to 1, that the true figure was above the limit. It comes from the same distribution as the interval."}
      - {name: caveat, description: "Why there is no chance, or why it may be wrong. NULL if there is no such reason."}
