-- One row a logbook row. A view, because it is the largest input and is read whole only twice.
{{ config(materialized='view') }}
-- depends_on: {{ ref('stg_names') }}
{% set factors = study_factors() %}

with fleet as (select * from {{ source('raw', 'fleet') }}),

settings as (select * from {{ source('study', 'settings') }}),

cleaned as (
    select
        fleet.file,
        fleet.row,
        {{ valid_year('fleet.year') }} as year,
        {{ factor_levels(factors, 'fleet') }}
        {{ valid_amount('fleet.effort') }} * settings.fleet_effort_scale as effort,
        {{ valid_amount('fleet.effort_se') }} * settings.fleet_effort_scale as effort_se,
        {{ valid_amount('fleet.hauls') }} as hauls
    from fleet
    cross join settings
    {{ join_factor_names(factors, 'fleet', 'fleet') }}
)

select
    *,
    hash('fleet', year, {{ factor_fields(factors) }} effort is null) as cell_id
from cleaned
