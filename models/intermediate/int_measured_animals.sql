-- One row for each animal that has a length, a species and a haul with a year.
{{ config(materialized='view', meta={'only_with': 'sizes'}) }}

with settings as (select * from {{ source('study', 'settings') }}),

size_factors as (
    select coalesce(list(factors), []) as factors from {{ source('study', 'factors') }} as factors
    inner join settings on list_contains(settings.size_factors, factors.position)
)

select
    sizes.file,
    sizes.row,
    sizes.species,
    sizes.haul_number,
    hauls.year,
    hauls.cell_id,
    hauls.vessel_id,
    -- Animals of one trip are alike, so the trip is the sampling unit. Without trips, the haul is.
    hash(hauls.vessel_id, hauls.trip_id, if(hauls.trip_id is null, hauls.haul_number, null)) as trip,
    -- `all` names the totals, so it cannot also name a sex.
    coalesce(nullif(sizes.sex, 'all'), 'unknown') as own_sex,
    if(bool_or(sizes.sex is not null) over (), ['all', own_sex], ['all']) as sex_groups,
    [{{ factor_fields(study_factors()) }}]::varchar[] as levels,
    [{ 'factor': 'all', 'level': 'all' }]
    || list_transform(size_factors.factors, lambda f: { 'factor': f['factor'], 'level': levels[f['position']] })
        as level_groups,
    sizes.length,
    -- Rounded first, because 0.3 / 0.1 falls just short of 3.
    floor(round(sizes.length / settings.length_bin, 9)) as class_number,
    round(class_number * settings.length_bin, 9) as length_from,
    round((class_number + 1) * settings.length_bin, 9) as length_to,
    length_weights.a * sizes.length ^ length_weights.b as weight
from {{ ref('stg_sizes') }} as sizes
inner join {{ ref('stg_hauls') }} as hauls on sizes.haul_number = hauls.haul_number
left join {{ source('study', 'length_weights') }} as length_weights on sizes.species = length_weights.species
cross join settings
cross join size_factors
where sizes.length is not null and sizes.species is not null and hauls.year is not null
