{{ config(materialized='table') }}

{# DuckDB takes longer to plan a check than to run it, so each is left out unless it has something to look at. #}
{% set has_odd_values = has_rows(ref('stg_odd_values')) %}
{% set is_needed = {
    'check_analyses': true,
    'check_haul_ids': true,
    'check_spellings': true,
    'check_study_names': true,
    'check_values': has_odd_values,
    'check_reading': has_odd_values or has_rows(ref('input_files'), "result = 'finding' or row_count = 0"),
    'check_shared_ids': has_odd_values or has_rows(ref('stg_later_rows')),
    'check_fleet': has_odd_values or study_has('has_multiplier or fill_gaps > 0') == 'true',
    'check_left_out': study_has("incomplete_rows = 'exclude'") == 'true',
    'check_positions': study_has_positions(),
    'check_subsamples': study_has('has_shares or has_raising_factors') == 'true',
    'check_unidentified': study_shares_catch() == 'true',
} %}

with findings as (
    {{ findings_of(ref('study_file')) }}
    union all by name
    {{ findings_of(ref('input_patterns')) }}
    {% for check in is_needed if is_needed[check] or not execute %}
        union all by name
        select * from {{ ref(check) }}
    {% endfor %}
)

{{ bounded_findings('findings') }}
