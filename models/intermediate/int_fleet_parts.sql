with by_level as (select * from {{ source('study', 'mortalities') }} where level is not null),

requested as (
    select
        analyses.analysis,
        factors.factor,
        factors.position,
        list_contains(analyses.subtotals, factors.position) as is_subtotal,
        coalesce(factors.factor = settings.mortality_factor, false)
        and exists (select 1 from by_level where by_level.origin = analyses.analysis) as has_mortality
    from {{ source('study', 'analyses') }} as analyses
    cross join {{ source('study', 'factors') }} as factors
    cross join {{ source('study', 'settings') }} as settings
    where is_subtotal or has_mortality
),

-- The factor need not be one of the strata: each level takes its own part of a stratum's effort.
parts as (
    select
        analysis,
        year,
        stratum_id,
        requested.factor,
        base_cells.levels[requested.position] as level,
        requested.is_subtotal,
        requested.has_mortality,
        sum(cells.effort) * any_value(fleet.multiplier) as effort,
        sqrt(sum(cells.effort_variance)) * any_value(fleet.multiplier) as effort_se,
        any_value(fleet.fleet_effort) as whole,
        any_value(fleet.fleet_effort_se) as whole_se
    from {{ ref('int_analysis_cells') }} as cells
    inner join requested using (analysis)
    inner join {{ ref('int_fleet_strata') }} as fleet using (analysis, year, stratum_id)
    inner join {{ ref('int_base_cells') }} as base_cells using (year, cell_id)
    where cells.input = 'fleet' and cells.status = 'used'
    group by all
)

select
    * exclude (whole, whole_se),
    if(effort > 0, effort / whole, 0) as share,
    if(effort > 0 and effort < whole, sqrt(greatest((effort_se / effort) ^ 2 - (whole_se / whole) ^ 2, 0)), 0) as own_cv
from parts
