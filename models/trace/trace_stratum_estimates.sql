with pools as (select * from {{ ref('fit_design') }} where result = 'stratum')

select
    estimates.analysis,
    estimates.species,
    estimates.disposition,
    estimates.year,
    estimates.stratum_id,
    strata.label as stratum,
    pools.pool_id,
    estimates.rate_source,
    estimates.rate,
    estimates.fleet_effort,
    estimates.estimate,
    estimates.se
from {{ ref('est_strata') }} as estimates
inner join {{ ref('int_strata') }} as strata using (analysis, stratum_id)
left join pools using (analysis, series_id, year, stratum_id)
