select
    analysis,
    pools.pool_id,
    pools.year,
    stratum_id,
    strata.label as stratum
from {{ ref('fit_design') }} as pools
inner join {{ ref('int_strata') }} as strata using (analysis, stratum_id)
where pools.result = 'pool'
