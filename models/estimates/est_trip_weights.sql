{{ config(materialized='view', meta={'only_with': 'sizes'}) }}

with hauls as (select * from {{ ref('int_analysis_hauls') }}),

-- A scaled analysis takes the weights of the analysis that it scales.
series as (
    select
        series.* replace (analyses.analysis as analysis),
        series.analysis as origin
    from {{ source('study', 'analyses') }} as analyses
    inner join {{ ref('int_series') }} as series on coalesce(analyses.scaled_from, analyses.analysis) = series.analysis
    where list_has_any(series.members, (select list(species) from {{ source('study', 'length_weights') }}))
),

group_catch as (
    select
        series.analysis,
        series.series_id,
        hauls.year,
        catch.species as member,
        sum(catch.amount) as catch
    from series
    cross join unnest(series.members) as members (member)
    inner join {{ ref('stg_catch') }} as catch on members.member = catch.species
    inner join hauls on series.origin = hauls.analysis and catch.haul_number = hauls.haul_number
    where len(series.members) > 1 and catch.amount > 0 and (series.is_summed or series.disposition = catch.disposition)
    group by all
),

-- A single species is its own only member, and a group with no catch in a year has none.
members as (
    select
        analysis,
        species,
        disposition,
        year,
        series.origin,
        coalesce(group_catch.member, if(len(series.members) = 1, series.members[1], '')) as member,
        coalesce(group_catch.catch, 1) as catch
    from {{ ref('est_annual') }}
    inner join series using (analysis, species, disposition)
    left join group_catch using (analysis, series_id, year)
),

trips as (
    select
        hauls.analysis as origin,
        animals.species as member,
        animals.year,
        animals.trip,
        count(*) as measured,
        avg(animals.weight) as mean,
        var_pop(animals.weight) as variance
    from {{ ref('int_measured_animals') }} as animals
    inner join hauls on animals.haul_number = hauls.haul_number
    where animals.weight is not null
    group by all
)

select * exclude (origin) replace (coalesce(trips.measured, 0) as measured)
from members
left join trips using (origin, member, year)
