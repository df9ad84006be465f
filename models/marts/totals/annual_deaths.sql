{{ config(meta={'only_with': 'deaths_or_limits'}) }}

with totals as ({{ totals_with_bounds() }})

select
    analysis,
    species,
    year,
    estimate,
    se,
    cv,
    ci_lower,
    ci_upper,
    estimate - of_releases as dead_catch,
    of_releases as release_deaths,
    coalesce(effort_share_estimated, 0) as effort_share_estimated,
    replaced,
    left_out as dispositions_left_out,
    {{ doubts_as_text('doubts') }} as doubts
from totals
where limit_name is null and period is null
order by analysis, species, year
