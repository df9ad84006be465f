name: bycatch
profile: bycatch
require-dbt-version: ">=1.11.0"

clean-targets: [target, logs]

flags:
  send_anonymous_usage_stats: false
  log_level_file: info
  # A partial build, such as the check of the input, must not run a test of a model that it leaves out.
  indirect_selection: buildable

vars:
  # A model with `only_with: NAME` in its `meta` has no rows unless that condition holds of `study.settings`, so
  # `bycatch build` skips its query.
  features:
    bayesian: exists (from study.analyses where family = 'bayesian')
    index: exists (from study.analyses where family = 'index')
    model: exists (from study.analyses where family = 'model')
    recommended: exists (from study.analyses where family = 'recommended')
    any_index: exists (from study.analyses where kind = 'index')
    trips: has_trips
    dispositions: has_dispositions
    subsamples: has_shares or has_raising_factors
    sizes: json_exists(definition, '$.sizes')
    positions: has_positions
    grid: has_grid
    confidentiality: min_vessels is not null
    summed_clusters: exists (from study.analyses where sums_clusters)
    linked_years: exists (from study.analyses where min_hauls is not null or clusters != 'haul' or shares_unidentified)
    unidentified: exists (from study.analyses where shares_unidentified)
    replaced_years: exists (from study.replaced_years)
    periods: exists (from study.periods)
    subtotals: exists (from study.analyses where len(subtotals) > 0)
    periods_or_subtotals: exists (from study.periods) or exists (from study.analyses where len(subtotals) > 0)
    sums: mortality_factor is not null or exists (from study.periods)
    deaths_or_limits: asks_for_deaths or exists (from study.limits)

on-run-end:
  - "{{ finish_build(results) }}"

seeds:
  bycatch:
    +schema: reference
    # The fast loader puts the project's path into SQL unquoted.
    +fast: false

models:
  bycatch:
    +materialized: table
    sources:
      +schema: sources
    staging:
      +schema: staging
    intermediate:
      +schema: intermediate
    quality:
      +schema: quality
      +materialized: ephemeral
    estimates:
      +schema: estimates
      checks:
        +materialized: ephemeral
    marts:
      +meta:
        published: true
    trace:
      +schema: trace
      +materialized: view
      +meta:
        published: true
    disclosure:
      +schema: disclosure
    assessment:
      +schema: assessment
    publish:
      +schema: publish
