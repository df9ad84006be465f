{{ config(meta={'only_with': 'replaced_years'}) }}

with replaced_years as (select * from {{ source('study', 'replaced_years') }}),

kept as (
    select years.* from {{ ref('est_years') }} as years
    anti join replaced_years using (analysis, year)
    where years.estimate is not null
)

-- A replaced year is no better known than its sources: it takes their relative spread, and covers what they cover.
select
    replaced_years.analysis,
    kept.species,
    kept.disposition,
    replaced_years.year,
    count(*) as source_years,
    list(kept.year) as years_used,
    if(min(kept.estimate) = 0, 0, exp(avg(ln(nullif(kept.estimate, 0))))) as level,
    coalesce(level * avg(kept.se / nullif(kept.estimate, 0)), 0) as se,
    nullif(level, 0) * avg(kept.ci_lower / nullif(kept.estimate, 0)) as ci_lower,
    nullif(level, 0) * avg(kept.ci_upper / nullif(kept.estimate, 0)) as ci_upper,
    exp(avg(ln(kept.effort_share_estimated))) as effort_share_estimated,
    coalesce(bool_or(kept.effort_left_out > 0), false) as sources_leave_effort_out
from replaced_years
inner join kept using (analysis)
where kept.year between replaced_years.first_year and replaced_years.last_year
group by replaced_years.analysis, kept.species, kept.disposition, replaced_years.year
