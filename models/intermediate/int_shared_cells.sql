{{ config(meta={'only_with': 'unidentified'}) }}

-- `by_catch` and `by_rate` are the weighted sums of the hauls' whole unidentified catch, and of its rate. A haul whose
-- catch of the series is unknown gives no rate, and so adds to neither.

with parts as (
    select
        unidentified.*,
        catch.amount is not null as is_known
    from {{ ref('int_unidentified_catch') }} as unidentified
    inner join {{ ref('int_haul_catch') }} as catch using (series_id, haul_number)
)

select
    analysis,
    parts.series_id,
    hauls.year,
    hauls.stratum_id,
    parts.share_id,
    sum(if(parts.is_known, parts.amount * hauls.sampling_weight, 0)) as by_catch,
    sum(if(parts.is_known, parts.amount * hauls.sampling_weight / nullif(hauls.effort, 0), 0)) as by_rate,
    sum(if(parts.is_known, parts.amount * parts.share, 0)) as shared,
    sum(if(parts.is_known, 0, parts.amount * parts.share)) as shared_on_unknown_hauls
from parts
inner join {{ ref('int_analysis_hauls') }} as hauls using (analysis, haul_number)
where {{ study_shares_catch() }}
group by all
