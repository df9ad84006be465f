with fitted as ({{ method_results('bycatch', 'stratum') }}),

estimates as (
    select
        estimates.*,
        fitted.rate_lower,
        fitted.rate_upper,
        -- For a model that gives no bounds of its own, they are lognormal.
        if(estimates.rate_se = 0, 1, exp(1.96 * sqrt(ln(1 + (estimates.rate_se / nullif(estimates.rate, 0)) ^ 2))))
            as spread
    from {{ ref('est_strata') }} as estimates
    left join fitted using (analysis, series_id, year, stratum_id)
)

select
    estimates.analysis,
    estimates.species,
    estimates.disposition,
    estimates.year,
    {{ factor_columns('strata.levels') }}
    estimates.rate,
    estimates.rate_se,
    coalesce(estimates.rate_lower, estimates.rate / estimates.spread) as rate_lower,
    coalesce(estimates.rate_upper, estimates.rate * estimates.spread) as rate_upper,
    estimates.fleet_effort,
    estimates.estimate,
    estimates.se,
    estimates.rate_source,
    estimates.rate_hauls
from estimates
inner join {{ ref('int_strata') }} as strata using (analysis, stratum_id)  -- noqa: AL05
order by estimates.analysis, estimates.series_id, estimates.year, estimates.stratum_id
