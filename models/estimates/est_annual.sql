with final as (
    select
        years.* replace (
            coalesce(replacements.level, years.estimate) as estimate,
            coalesce(replacements.se, years.se) as se,
            if(replacements.level is null, years.ci_lower, replacements.ci_lower) as ci_lower,
            if(replacements.level is null, years.ci_upper, replacements.ci_upper) as ci_upper,
            coalesce(replacements.effort_share_estimated, years.effort_share_estimated) as effort_share_estimated
        ),
        replacements.level is not null as replaced,
        doubted.doubts
    from {{ ref('est_years') }} as years
    left join {{ ref('est_replacements') }} as replacements using (analysis, species, disposition, year)
    left join {{ ref('est_doubts') }} as doubted using (analysis, species, disposition, year)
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
    effort_left_out,
    doubts
from final
