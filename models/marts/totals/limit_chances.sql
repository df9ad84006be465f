{{ config(meta={'only_with': 'totals'}) }}

select
    analysis,
    species,
    limit_name,
    year,
    period,
    applies_to,
    if(is_deaths, 'deaths', 'catch') as limit_of,
    array_to_string(counted, ', ') as dispositions,
    limit_value,
    estimate,
    se,
    ci_lower,
    ci_upper,
    chance as chance_passed,
    caveat
from {{ ref('est_totals') }}
left join {{ ref('fit_totals') }} using (total_id)
where limit_name is not null
order by limit_name, analysis, year
