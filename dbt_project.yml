name: bycatch
profile: bycatch
require-dbt-version: ">=1.11.0"

clean-targets: [target, logs]

flags:
  send_anonymous_usage_stats: false
  log_level_file: info
  # Nothing here asks dbt which relations exist.
  populate_cache: false
  # A partial build, such as the check of the input, must not run a test of a model that it leaves out.
  indirect_selection: buildable

on-run-start:
  - "{{ create_left_out_models() }}"
on-run-end:
  - "{{ finish_build(results) }}"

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
        +meta: {only_with: totals}
      bayesian:
        +meta: {only_with: bayesian}
      index:
        +meta: {only_with: index}
      model:
        +meta: {only_with: model}
      recommended:
        +meta: {only_with: recommended}
    marts:
      +meta:
        published: true
      totals:
        +meta: {only_with: totals}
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
