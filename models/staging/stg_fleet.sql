-- A view, because it is the largest input and is read whole only to be summed and published.
{{ config(materialized='view') }}
{% set factors = study_factors() %}
{% set renamed = renamed_fields('fleet') %}
{% set is_undated = study_has('fleet_is_undated') == 'true' %}
{% set observed_years = '(select distinct year from ' ~ ref('stg_hauls') ~ ' where year is not null)' %}
{% set has_vessels = study_has('fleet_has_vessels') == 'true' %}
{% set has_partners = has_later_rows('fleet') and has_vessels %}

with partners as (  -- noqa: ST03
    select distinct
        first_file,
        first_row,
        partner_id
    from {{ ref('stg_later_rows') }}
    where partner_id is not null
),

cleaned as (
    select
        fleet.file,
        fleet.row,
        fleet.effort_column,
        {{ 'observed.year' if is_undated else valid_year('fleet.year') }} as year,
        {{ factor_levels(factors, 'fleet', renamed) }}
        {{ covariate_values('fleet') }}
        {{ valid_amount('fleet.effort') }} * settings.fleet_effort_scale as effort,
        {{ valid_amount('fleet.effort_se') }} * settings.fleet_effort_scale as effort_se,
        {{ trip_or_vessel_key('fleet.vessel') ~ ' as vessel_id,' if has_vessels }}
        {{ ('partners.partner_id' if has_partners else 'null::varchar') ~ ' as partner_id,' if has_vessels }}
        {{ valid_amount('fleet.hauls') }} as hauls
    from {{ source('raw', 'fleet') }} as fleet
    cross join {{ source('study', 'settings') }} as settings
    {{ 'left join ' ~ observed_years ~ ' as observed on true' if is_undated }}
    {{ only_first_rows('fleet') }}
    {% if has_partners %}
        left join partners on fleet.file = partners.first_file and fleet.row = partners.first_row  -- noqa: ST11
    {% endif %}
    {{ join_names('fleet', renamed) }}
)

select
    *,
    {{ fleet_cell_id(factors, 'effort is null') }} as cell_id
from cleaned
