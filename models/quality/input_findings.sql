{{ config(materialized='table') }}

with findings as (
    {{ findings_of(ref('study_file')) }}
    union all by name
    {{ findings_of(ref('input_patterns')) }}
    {% for check in [
        ref('check_design'), ref('check_unidentified'),
        ref('check_values'), ref('check_missing_values'), ref('check_left_out'), ref('check_haul_ids'),
        ref('check_study_names'), ref('check_spellings'), ref('check_fleet'), ref('check_limits'),
        ref('check_empty_inputs'), ref('check_reading'),
        ref('check_shared_ids'), ref('check_amounts'), ref('check_subsamples'),
        ref('check_positions'), ref('check_grid'),
    ] %}
        union all by name
        select * from {{ check }}
    {% endfor %}
)

{{ bounded_findings('findings') }}
