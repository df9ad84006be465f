{{ config(meta={'only_with': 'unidentified'}) }}

with errors as (select * from {{ ref('fit_design') }} where result = 'share')

select
    analysis,
    series.species,
    series.disposition,
    shares.year,
    shares.stratum_id,
    strata.label as stratum,
    shares.unidentified,
    shares.share,
    errors.se as share_se,
    shares.share_source
from {{ ref('int_shares') }} as shares
inner join {{ ref('int_series') }} as series using (analysis, series_id)
inner join {{ ref('int_strata') }} as strata using (analysis, stratum_id)
inner join errors using (analysis, series_id, share_id)
