{{ config(meta={'only_with': 'unidentified'}) }}

select
    analysis,
    series_id,
    share_id,
    identified.cluster_id,
    sum(identified.own) as own,
    sum(identified.identified) as identified
from {{ ref('int_identified_catch') }} as identified
inner join {{ ref('int_share_sources') }} using (analysis, unidentified, year, stratum_id)
semi join {{ ref('int_shares') }} using (series_id, share_id)
group by all
