{{ config(meta={'only_with': 'confidentiality'}) }}

-- `bycatch.disclosure` defines the words atom, thin, claim and verdict.

with unknown_catch as ({{ unknown_series() }}),

-- A haul's `blank_catch` lists each species, and each species and disposition, of which it has only blank amounts.
blank_catch as (
    select
        haul_number,
        list_sort(list(distinct part)) as blank_catch
    from (
        select
            haul_number,
            list_filter([species, disposition], lambda name: name is not null) as part
        from {{ ref('stg_catch') }}
        where haul_number in (select blank.haul_number from {{ ref('stg_catch') }} as blank where blank.amount is null)
        group by haul_number, species, rollup (disposition)
        having count(amount) = 0
    ) as parts
    group by haul_number
),

-- Each animal is in two atoms: one of its cell, for the means, and one of its length class.
members as (
    select
        unnest(['animals', 'lengths']) as made_of,
        species,
        year,
        own_sex as sex,
        unnest([cell_id, null]) as cell_id,
        unnest([null, length_from::varchar]) as length_from,
        vessel_id
    from {{ ref('int_measured_animals') }}
    union all by name
    select
        'hauls' as made_of,
        hauls.year,
        hauls.cell_id,
        coalesce(unknown_catch.unknown_series, []) as unknown_series,
        blank_catch.blank_catch,
        hauls.vessel_id
    from {{ ref('stg_hauls') }} as hauls
    left join unknown_catch using (haul_number)
    left join blank_catch using (haul_number)
),

atoms as (
    select
        * exclude (vessel_id),
        count(*) as size,
        list(distinct vessel_id) as vessels
    from members
    group by all
)

select
    row_number() over (
        order by made_of, species, year, sex, cell_id, length_from, unknown_series, blank_catch
    ) - 1 as atom_id,
    atoms.* replace ({{ counted_vessels('atoms.vessels') }} as vessels)
from atoms
cross join {{ source('study', 'settings') }} as settings
where settings.min_vessels is not null
