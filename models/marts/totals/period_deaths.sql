{{ config(meta={'only_with': 'totals'}) }}

select
    analysis,
    species,
    period,
    first_year,
    last_year,
    years_estimated,
    estimate,
    se,
    se / nullif(estimate, 0) as cv,
    ci_lower,
    ci_upper,
    estimate / years_estimated as annual_mean,
    se / years_estimated as annual_mean_se,
    left_out as dispositions_left_out,
    {{ doubts_as_text('doubts') }} as doubts
from {{ ref('est_totals') }}
left join {{ ref('fit_totals') }} using (total_id)
where limit_name is null and period is not null
order by analysis, species, first_year, period
