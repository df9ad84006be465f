{{ config(materialized='view') }}

with years as (select distinct year from {{ ref('int_base_cells') }} where year is not null),

gaps as (
    select
        ranges.species,
        ranges.disposition,
        years.year
    from {{ source('study', 'recorded_years') }} as ranges
    cross join years
    group by all
    having not bool_or(years.year between ranges.first_year and ranges.last_year)
)

select * from gaps
union
-- What is said of a group's disposition holds for its members.
select gaps.* replace (unnest(species_groups.members) as species) from gaps
inner join {{ source('study', 'species_groups') }} as species_groups on gaps.species = species_groups.species
where gaps.disposition is not null
