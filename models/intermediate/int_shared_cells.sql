{{ config(meta={'only_with': 'unidentified'}) }}

-- `by_catch` and `by_rate` are the weighted sums of the hauls' whole unidentified catch, and of its rate. A haul whose
-- catch of the series is unknown gives no rate, and so adds to neither.

select
    analysis,
    parts.series_id,
    hauls.year,
    hauls.stratum_id,
    parts.share_id,
    sum(if(catch.amount is null, 0, parts.amount * hauls.sampling_weight)) as by_catch,
    sum(if(catch.amount is null, 0, parts.amount * hauls.sampling_weight / nullif(hauls.effort, 0))) as by_rate,
    sum(if(catch.amount is null, 0, parts.known_amount)) as shared,
    sum(if(catch.amount is null, parts.known_amount, 0)) as shared_on_unknown_hauls
from {{ ref('int_unidentified_catch') }} as parts
inner join {{ ref('int_haul_catch') }} as catch using (series_id, haul_number)
inner join {{ ref('int_analysis_hauls') }} as hauls using (analysis, haul_number)
where {{ study_shares_catch() }}
group by all
