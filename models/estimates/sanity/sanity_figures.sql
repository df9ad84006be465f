{{ config(materialized='ephemeral') }}

with totals as ({{ unchecked_results('bycatch', 'annual') }}),

indices as ({{ unchecked_results('index', 'index') }}),

series as (select * from {{ ref('int_series') }})

select
    analysis,
    series_id,
    series.species,
    series.disposition,
    totals.year,
    totals.estimate,
    totals.se,
    totals.ci_lower,
    totals.ci_upper
from totals
inner join series using (analysis, series_id)
where totals.estimate is not null
union all by name
select
    analysis,
    series.series_id,
    species,
    disposition,
    indices.year,
    indices.estimate,
    indices.se
from indices
inner join series using (analysis, species, disposition)
where indices.estimate is not null
