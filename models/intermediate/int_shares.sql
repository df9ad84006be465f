{{ config(meta={'only_with': 'unidentified'}) }}

with sources as (select * from {{ ref('int_share_sources') }}),

series as (select * replace (unnest(unidentified) as unidentified) from {{ ref('int_series') }}),

wanted as (
    select distinct
        analysis,
        series.series_id,
        series.unidentified,
        hauls.year,
        hauls.stratum_id
    from {{ ref('stg_catch') }} as catch
    inner join series on catch.species = series.unidentified
    inner join {{ ref('int_analysis_hauls') }} as hauls using (analysis, haul_number)
    where
        catch.amount is distinct from 0 and not list_contains(series.unrecorded_years, hauls.year)
        and (series.is_summed or coalesce(catch.disposition = series.disposition, true))
),

shares as (
    select
        identified.series_id,
        sources.share_id,
        sum(identified.own) / sum(identified.identified) as share,
        count(distinct identified.cluster_id) as clusters
    from {{ ref('int_identified_catch') }} as identified
    inner join sources using (analysis, unidentified, year, stratum_id)
    group by all
)

select
    wanted.*,
    share_id,
    sources.share_source,
    shares.share,
    shares.clusters
from wanted
inner join sources using (analysis, unidentified, year, stratum_id)
left join shares using (series_id, share_id)
where {{ study_shares_catch() }}
qualify
    row_number() over (
        partition by series_id, unidentified, year, stratum_id order by shares.share is null, sources.step
    ) = 1
