{{ config(materialized='ephemeral') }}

select
    analysis,
    series_id,
    haul_number,
    shares.share_id,
    sum(if(series.is_summed or catch.disposition is not null, catch.amount, 0)) as amount,
    sum(if(series.is_summed or catch.disposition is not null, catch.amount, 0)) * shares.share as known_amount,
    bool_or(catch.amount is null or (not series.is_summed and catch.disposition is null)) as is_unknown
from {{ ref('int_shares') }} as shares
inner join {{ ref('int_series') }} as series using (analysis, series_id)
inner join {{ ref('int_analysis_hauls') }} using (analysis, year, stratum_id)
inner join {{ ref('stg_catch') }} as catch using (haul_number)
where
    catch.species = shares.unidentified and shares.share > 0 and catch.amount is distinct from 0
    and (series.is_summed or coalesce(catch.disposition = series.disposition, true))
group by analysis, series_id, haul_number, shares.share_id, shares.share
