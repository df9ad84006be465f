{{ config(materialized='ephemeral') }}

with receivers as (
    select * exclude (species, disposition) replace (unnest(unidentified) as unidentified) from {{ ref('int_series') }}
),

named as (
    select
        unidentified,
        unnest(members) as species
    from {{ source('study', 'unidentified') }}
),

unrecorded as (select * from {{ ref('int_unrecorded') }}),

-- In a year when one of the named species went unrecorded, the others would take its share.
uneven_years as (select * from named inner join unrecorded using (species))

select
    analysis,
    receivers.series_id,
    unidentified,
    haul_number,
    year,
    hauls.stratum_id,
    {{ cluster_id('hauls', 'analyses') }} as cluster_id,
    sum(if(list_contains(receivers.members, species), hauls.sampling_weight * catch.amount, 0)) as own,
    sum(hauls.sampling_weight * catch.amount) as identified
from {{ ref('stg_catch') }} as catch
inner join named using (species)
inner join receivers using (unidentified)
inner join {{ ref('int_analysis_hauls') }} as hauls using (analysis, haul_number)
inner join {{ source('study', 'analyses') }} as analyses using (analysis)
anti join uneven_years using (unidentified, year)
anti join unrecorded
    on unrecorded.species is null and catch.disposition = unrecorded.disposition and hauls.year = unrecorded.year
where {{ study_shares_catch() }}
group by all
having count(catch.amount) = count(*) and identified > 0
