{{ config(meta={'only_with': 'unidentified'}) }}

with errors as (
    select
        series_id,
        share_id,
        sqrt(sum(error ^ 2)) as share_se
    from {{ ref('int_share_errors') }}
    group by all
)

select
    analysis,
    series.species,
    series.disposition,
    shares.year,
    stratum_id,
    strata.label as stratum,
    shares.unidentified,
    shares.share,
    errors.share_se,
    shares.share_source
from {{ ref('int_shares') }} as shares
inner join {{ ref('int_series') }} as series using (analysis, series_id)
inner join {{ ref('int_strata') }} as strata using (analysis, stratum_id)
inner join errors using (series_id, share_id)
