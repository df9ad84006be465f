with names as (select * from {{ ref('stg_names') }} where input = 'catch'),

analyses as (
    select * from {{ source('study', 'analyses') }}
    where kind != 'derived' and not exists (select 1 from {{ ref('int_limits') }} where size > most)
),

species_groups as (select * from {{ source('study', 'species_groups') }}),

entries as (select * from {{ source('study', 'unidentified') }}),

listed as (
    select distinct
        name as species,
        [name] as members
    from names
    where field = 'species' and name not in (select species_groups.species from species_groups)
    union all
    select * from species_groups
),

-- A group that lists an unidentified name has all of that catch already.
species as (
    select
        listed.*,
        listed.species in (select every_entry.unidentified from entries as every_entry) as is_unidentified,
        coalesce(
            list(entries.unidentified order by entries.unidentified) filter (where entries.unidentified is not null), []
        ) as unidentified
    from listed
    left join entries
        on list_has_any(listed.members, entries.members) and not list_contains(listed.members, entries.unidentified)
    group by listed.species, listed.members
),

dispositions as (
    select distinct
        name as disposition,
        false as is_summed
    from names
    where field = 'disposition'
    union all
    select
        'all' as disposition,
        true as is_summed
),

-- A sum is unknown in any year in which a part of it went unrecorded: a group's member, or a disposition.
series_gaps as (
    select
        species.species,
        dispositions.*,
        list_sort(list(distinct unrecorded.year)) as years
    from species
    cross join dispositions
    inner join {{ ref('int_unrecorded') }} as unrecorded
        on
            (
                unrecorded.species is null
                or list_contains(species.members || species.unidentified || [species.species], unrecorded.species)
            )
            and (dispositions.is_summed or coalesce(dispositions.disposition = unrecorded.disposition, true))
    group by all
)

select
    analyses.analysis,
    -- Analyses share a series and its sums, unless it takes shares, which each works out from its own hauls.
    (dense_rank() over (
        order by
            species.species, dispositions.disposition, dispositions.is_summed,
            if(len(species.unidentified) > 0, analyses.position, 0)
    ))::integer as series_id,
    species.species,
    dispositions.disposition,
    dispositions.is_summed,
    species.members,
    coalesce(series_gaps.years, []) as unrecorded_years,
    species.unidentified
from analyses
cross join {{ source('study', 'settings') }} as settings
inner join species on coalesce(list_contains(analyses.species, species.species), not species.is_unidentified)
inner join dispositions on dispositions.is_summed = (analyses.is_summed or not settings.has_dispositions)
left join series_gaps
    on
        species.species = series_gaps.species and dispositions.disposition = series_gaps.disposition
        and dispositions.is_summed = series_gaps.is_summed
