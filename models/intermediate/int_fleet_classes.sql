-- One pass over the logbook serves both the cells and the checks of effort.

select
    year,
    {{ factor_fields(study_factors()) }}
    {{ covariate_gaps() }}
    effort is null as is_blank,
    {{ effort_class('effort') }} as class,
    count(*) as row_count,
    sum(effort) as effort,
    sum(effort_se * effort_se) as effort_variance,
    if(count(hauls) = count(*), sum(hauls), null) as fleet_hauls
from {{ ref('stg_fleet') }}
group by all
