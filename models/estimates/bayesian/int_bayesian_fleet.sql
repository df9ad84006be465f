-- Each row's effort is a normal that is truncated at 0. That has no effect on rows 8 standard errors or more above 0,
-- so those add up to one normal a stratum. Any other row is a part of its own.
{{ config(materialized='view') }}

with analyses as (
    select * from {{ source('study', 'analyses') }}
    where method = 'bayesian'
),

cells as (
    select * from {{ ref('int_analysis_cells') }}
    semi join analyses using (analysis)
    where input = 'fleet' and status = 'used'
),

efforts as (
    select
        cell_id,
        file,
        row,
        effort,
        coalesce(effort_se, 0) as effort_se
    from {{ ref('stg_fleet') }}
    where effort is not null
    union all by name
    select
        cell_id,
        effort,
        sqrt(effort_variance) as effort_se
    from {{ ref('int_base_cells') }}
    where is_filled
)

select
    analysis,
    year,
    stratum_id,
    if(efforts.effort < 8 * efforts.effort_se, struct_pack(cell_id, efforts.file, efforts.row), null) as part,
    sum(efforts.effort) as effort,
    sqrt(sum(efforts.effort_se ^ 2)) as effort_se,
    strata.multiplier,
    strata.multiplier_se
from efforts
inner join cells using (cell_id)
inner join {{ ref('int_fleet_strata') }} as strata using (analysis, year, stratum_id)
group by all
