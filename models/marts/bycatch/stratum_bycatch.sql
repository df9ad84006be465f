select
    estimates.analysis,
    estimates.species,
    estimates.disposition,
    estimates.year,
    {{ factor_columns('strata.levels') }}
    estimates.rate,
    estimates.rate_se,
    estimates.rate_lower,
    estimates.rate_upper,
    estimates.fleet_effort,
    estimates.estimate,
    estimates.se,
    estimates.rate_source,
    estimates.rate_hauls
from {{ ref('est_strata') }} as estimates
inner join {{ ref('int_strata') }} as strata using (analysis, stratum_id)  -- noqa: AL05
order by estimates.analysis, estimates.series_id, estimates.year, estimates.stratum_id
