-- One row an analysis, species, disposition and fleet year.

with years as (select * from {{ ref('est_years') }}),

replaced_years as (select * from {{ source('study', 'replaced_years') }}),

kept as (
    select years.* from years
    anti join replaced_years using (analysis, year)
    where years.estimate is not null
),

-- A replaced year is no better known than the years it is made from, so it takes their mean relative spread.
replacements as (
    select
        replaced_years.analysis,
        kept.species,
        kept.disposition,
        replaced_years.year,
        if(min(kept.estimate) = 0, 0, exp(avg(ln(nullif(kept.estimate, 0))))) as level,
        coalesce(level * avg(kept.se / nullif(kept.estimate, 0)), 0) as se,
        nullif(level, 0) * avg(kept.ci_lower / nullif(kept.estimate, 0)) as ci_lower,
        nullif(level, 0) * avg(kept.ci_upper / nullif(kept.estimate, 0)) as ci_upper
    from replaced_years
    inner join kept
        on
            replaced_years.analysis = kept.analysis
            and kept.year between replaced_years.first_year and replaced_years.last_year
    group by replaced_years.analysis, kept.species, kept.disposition, replaced_years.year
),

final as (
    select
        years.* replace (
            coalesce(replacements.level, years.estimate) as estimate,
            coalesce(replacements.se, years.se) as se,
            if(replacements.level is null, years.ci_lower, replacements.ci_lower) as ci_lower,
            if(replacements.level is null, years.ci_upper, replacements.ci_upper) as ci_upper
        ),
        replacements.level is not null as replaced
    from years
    left join replacements using (analysis, species, disposition, year)
)

select
    analysis,
    species,
    disposition,
    year,
    estimate,
    se,
    se / nullif(estimate, 0) as cv,
    ci_lower,
    ci_upper,
    observed_hauls,
    positive_hauls,
    observed_catch,
    observed_effort,
    fleet_effort,
    effort_share_estimated,
    method,
    replaced,
    effort_left_out
from final
order by analysis, species, disposition, year
