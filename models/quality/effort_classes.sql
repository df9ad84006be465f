{{ config(materialized='table') }}
{% set factors = study_factors() %}

with cells as (
    select base_cells.* from {{ ref('int_base_cells') }} as base_cells
    semi join {{ ref('int_analysis_cells') }} as uses on base_cells.cell_id = uses.cell_id and uses.status = 'used'
),

-- Only an effort that is blank or zero has no class. A filter on the class would take each row's logarithm twice.
classes as (
    select
        cell_id,
        {{ effort_class('effort') }} as class,
        count(*) as row_count
    from {{ ref('stg_hauls') }}
    where effort != 0
    group by all
    union all
    select
        {{ fleet_cell_id(factors, 'false') }} as cell_id,
        class,
        row_count
    from {{ ref('int_fleet_classes') }}
    where class is not null
)

select
    cells.input,
    cells.year,
    cells.levels,
    classes.*
from classes
inner join cells on classes.cell_id = cells.cell_id
