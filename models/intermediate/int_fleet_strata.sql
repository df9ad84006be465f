select
    analysis,
    year,
    stratum_id,
    sum(effort) * year_multiplier as fleet_effort,
    sqrt(sum(effort_variance)) * year_multiplier as fleet_effort_se,
    year_multiplier as multiplier,
    year_multiplier_se as multiplier_se,
    coalesce(year_multiplier_se / nullif(year_multiplier, 0), 0) as multiplier_cv,
    if(count(fleet_hauls) = count(*), sum(fleet_hauls), null) as fleet_hauls
from {{ ref('int_analysis_cells') }}
where input = 'fleet' and status = 'used'
group by analysis, year, stratum_id, year_multiplier, year_multiplier_se
