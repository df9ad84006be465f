-- One pass over the logbook serves both the base cells and the checks of effort, which count rows in ten classes to
-- each power of ten. A cell is named after grouping, which spares a hash of every logbook row.

select
    year,
    {{ factor_fields(study_factors()) }}
    {{ covariate_gaps() }}
    effort is null as is_blank,
    round(10 * log10(nullif(effort, 0)))::integer as effort_class,
    count(*) as row_count,
    sum(effort) as effort,
    sum(effort_se * effort_se) as effort_variance,
    if(count(hauls) = count(*), sum(hauls), null) as fleet_hauls,
    {{ fleet_cell_id(study_factors(), 'is_blank') }} as cell_id
from {{ ref('stg_fleet') }}
group by year, {{ factor_fields(study_factors()) }} {{ covariate_gaps() }} is_blank, effort_class
