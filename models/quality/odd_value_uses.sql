{{ config(materialized='view') }}

with odd_values as (
    select
        *,
        try_cast(regexp_extract(field, '^factor_(\d+)$', 1) as integer) as factor_position
    from {{ ref('stg_odd_values') }}
    where problem not in ('blank', 'ungrouped') or input = 'catch'
),

hauls as (select * from {{ ref('stg_hauls') }}),

needed_cells as (select * from {{ ref('needed_cells') }}),

members as (
    select distinct
        analysis,
        disposition,
        is_summed,
        unrecorded_years,
        unnest(list_append(members, null)) as member
    from {{ ref('int_series') }}
),

analyses as (select * from {{ source('study', 'analyses') }}),

filters as (select * from {{ source('study', 'filters') }}),

staged as ({{ rows_in_cells() }}),

in_cells as (select * from odd_values inner join staged using (input, file, "row")),

-- A bad value may be the very reason that `where` drops its row, as when -999 is classed as shallow.
dropped_by_own_value as (
    select in_cells.* from in_cells
    inner join {{ ref('int_base_cells') }} as base_cells on in_cells.cell_id = base_cells.cell_id
    inner join filters as own on in_cells.factor_position = own.position
    inner join analyses on own.analysis = analyses.analysis
    where
        if(
            in_cells.input = 'fleet',
            analyses.uses_fleet,
            coalesce(base_cells.year between analyses.first_year and analyses.last_year, true)
        )
        and not exists (
            select 1 from filters
            where
                filters.analysis = own.analysis and filters.position != own.position
                and not list_contains(filters.levels, base_cells.levels[filters.position])
        )
),

-- The marts of sizes take a haul's year and levels, whatever the analyses do.
measured as (
    select odd_values.* from hauls
    inner join odd_values using (file, "row")
    semi join {{ ref('stg_sizes') }} as sizes on hauls.haul_number = sizes.haul_number
    where odd_values.input = 'hauls' and odd_values.field not in ('effort', 'sampled', 'position')
),

records as (
    select
        odd_values.*,
        catch.species,
        catch.disposition,
        catch.amount,
        hauls.cell_id
    from odd_values
    inner join {{ ref('stg_headers') }} as headers using (input, field, header)
    inner join {{ ref('stg_catch') }} as catch
        on
            odd_values.file = catch.file and odd_values.row = catch.row
            and (headers.species is null or lower(headers.species) = lower(catch.species))
    left join hauls on catch.haul_number = hauls.haul_number
    where odd_values.input = 'catch'
),

-- A record with no haul might belong to any, and one with no species to any series.
used_records as (
    select records.* from records
    inner join members on coalesce(records.species, '') = coalesce(members.member, '')
    left join needed_cells on members.analysis = needed_cells.analysis and records.cell_id = needed_cells.cell_id
    where
        (records.cell_id is null or needed_cells.cell_id is not null)
        and (members.is_summed or coalesce(records.disposition = members.disposition, true))
        and not list_contains(members.unrecorded_years, coalesce(needed_cells.year, 0))
        and not (records.field = 'disposition' and members.is_summed)
        -- A row with neither species nor amount only marks a haul as empty.
        and (records.problem != 'blank' or case records.field
            when 'amount' then records.species is not null and records.amount is null
            when 'species' then records.amount > 0
            else coalesce(records.amount != 0, records.species is not null)
        end)
),

used_multipliers as (
    select odd_values.* from odd_values
    inner join {{ ref('stg_multiplier') }} as multipliers using (file, "row")
    where
        odd_values.input = 'multiplier'
        and (
            multipliers.year is null
            or multipliers.year in (select needed_cells.year from needed_cells where needed_cells.input = 'fleet')
        )
),

used as (
    select in_cells.* from in_cells
    semi join needed_cells
        on
            in_cells.cell_id = needed_cells.cell_id
            and (in_cells.field != 'position' or list_contains(needed_cells.missing_fields, 'position'))
    union all by name
    select * from dropped_by_own_value
    union all by name
    select * from measured
    union all by name
    select * from used_records
    union all by name
    select * from used_multipliers
)

select
    * exclude (factor_position),
    input in ('sizes', 'grid')
    -- A study with no analyses yet is being checked for any that may follow.
    or (problem != 'blank' and not exists (select 1 from analyses))
    or (input, file, "row", field, header) in (select (input, file, "row", field, header) from used) as is_used
from odd_values
