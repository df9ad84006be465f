with multipliers as (
    select
        year,
        min(multiplier) as multiplier,
        min(multiplier_se) as multiplier_se
    from {{ ref('stg_multiplier') }}
    group by year
)

select
    cells.analysis,
    cells.year,
    cells.stratum_id,
    sum(cells.effort) * coalesce(multipliers.multiplier, 1) as fleet_effort,
    sqrt(sum(cells.effort_variance)) * coalesce(multipliers.multiplier, 1) as fleet_effort_se,
    coalesce(multipliers.multiplier, 1) as multiplier,
    coalesce(multipliers.multiplier_se, 0) as multiplier_se,
    coalesce(multipliers.multiplier_se / nullif(coalesce(multipliers.multiplier, 1), 0), 0) as multiplier_cv,
    if(count(cells.fleet_hauls) = count(*), sum(cells.fleet_hauls), null) as fleet_hauls
from {{ ref('int_analysis_cells') }} as cells
left join multipliers on cells.year = multipliers.year
where cells.input = 'fleet' and cells.status = 'used'
group by cells.analysis, cells.year, cells.stratum_id, multipliers.multiplier, multipliers.multiplier_se
