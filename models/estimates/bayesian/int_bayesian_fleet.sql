-- Rows 8 standard errors or more above 0 never meet the cut, so they add up to one normal a stratum. Any other row is a
-- part of its own.
{{ config(materialized='view', meta={'only_with': 'bayesian'}) }}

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
),

stratum_efforts as (
    select
        cells.analysis,
        cells.year,
        cells.stratum_id,
        efforts.*,
        efforts.effort < 8 * efforts.effort_se as meets_the_cut
    from efforts
    inner join cells on efforts.cell_id = cells.cell_id
),

parts as (
    select * exclude (meets_the_cut) from stratum_efforts
    where meets_the_cut
    union all by name
    select
        analysis,
        year,
        stratum_id,
        sum(effort) as effort,
        sqrt(sum(effort_se * effort_se)) as effort_se
    from stratum_efforts
    where not meets_the_cut
    group by all
)

select
    parts.*,
    strata.multiplier,
    strata.multiplier_se
from parts
inner join {{ ref('int_fleet_strata') }} as strata using (analysis, year, stratum_id)
