{{ config(meta={'only_with': 'totals'}) }}

select
    analysis,
    species,
    year,
    estimate,
    se,
    se / nullif(estimate, 0) as cv,
    ci_lower,
    ci_upper,
    estimate - of_releases as dead_catch,
    of_releases as release_deaths,
    coalesce(effort_share_estimated, 0) as effort_share_estimated,
    replaced,
    left_out as dispositions_left_out,
    {{ doubts_as_text('doubts') }} as doubts
from {{ ref('est_totals') }}
left join {{ ref('fit_totals') }} using (total_id)
where limit_name is null and period is null
order by analysis, species, year
