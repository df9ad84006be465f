{{ config(meta={'only_with': 'positions'}) }}

-- `bycatch.disclosure` defines the words atom, thin, claim and verdict.

{% set has_positions = study_has_positions() %}
{% set has_rule = study_has('min_vessels is not null') == 'true' %}
{% set fleet_has_vessels = study_has('fleet_has_vessels') == 'true' %}

with settings as (select * replace (coalesce(min_vessels, 0) as min_vessels) from {{ source('study', 'settings') }}),

unknown_catch as ({{ unknown_series() }}),

-- Rows with no position are in the totals, so they are part of what a total has beyond its map.
-- A haul with no effort adds nothing to a sum of effort, so it hides no other.
members as (
    select
        'hauls' as input,
        hauls.cell_id,
        coalesce(unknown_catch.unknown_series, []) as unknown_series,
        {{ map_cell('hauls') if has_positions }}
        count(*) as hauls,
        count(*) filter (where hauls.effort > 0) as hauls_with_effort,
        coalesce(sum(hauls.effort), 0) as effort,
        list(distinct if(hauls.effort > 0, {{ 'hauls.vessel_id' if has_rule else 'null::varchar' }}, null)) as vessels
    from {{ ref('stg_hauls') }} as hauls
    left join unknown_catch using (haul_number)
    cross join {{ ref('int_map_frame') }} as frame  -- noqa: AL05
    where {{ has_positions }}
    group by all
    union all by name
    select * exclude (year) from {{ ref('int_map_cells') }}
    where input = 'fleet'
    union all by name
    select
        'fleet' as input,
        fleet.cell_id,
        sum(coalesce(fleet.hauls, 1)) as hauls,
        any_value(cells.effort * cells.year_multiplier) as effort,
        list(distinct {{ 'fleet.vessel_id' if has_rule and fleet_has_vessels else 'null::varchar' }}) as vessels
    from {{ ref('stg_fleet') }} as fleet
    inner join {{ ref('int_base_cells') }} as cells on fleet.cell_id = cells.cell_id
    where
        {{ study_has('fleet_has_positions') }} and cells.covariate_gaps & {{ position_gap() }} > 0
        and coalesce(fleet.effort, cells.effort) > 0
    group by all
),

atoms as (
    select
        members.* replace ({{ counted_vessels('members.vessels') }} as vessels),
        cells.year,
        cells.levels,
        -- The years of an undated logbook are the same rows again.
        if(
            members.input = 'fleet' and settings.fleet_is_undated,
            hash(cells.levels, cells.covariate_gaps, cells.is_filled), hash(cell_id)
        ) as rows_id
    from members
    inner join {{ ref('int_base_cells') }} as cells using (cell_id)
    cross join settings
    where cells.year is not null
),

-- Where the logbook names no vessels, only those that observers saw are known to have fished there.
seen_by_observers as (
    select
        atoms.cell_id,
        atoms.map_north,
        atoms.map_east,
        list_sort(list_distinct(flatten(list(seen.vessels)))) as vessels
    from atoms
    inner join atoms as seen
        on
            atoms.year = seen.year and atoms.map_north is not distinct from seen.map_north
            and atoms.map_east is not distinct from seen.map_east
    where
        {{ has_rule and not fleet_has_vessels }} and atoms.input = 'fleet' and seen.input = 'hauls'
        and {{ may_be_alike('atoms.levels', 'seen.levels') }}
    group by all
),

-- A level may be thin in one year, or in all years together (NULL year).
thin_levels as (
    select
        atoms.year,
        factors.position,
        atoms.levels[factors.position] as level,
        list_sort(list_distinct(flatten(list(atoms.vessels)))) as observed_vessels
    from atoms
    cross join {{ source('study', 'factors') }} as factors
    where {{ has_rule }} and atoms.input = 'hauls' and atoms.map_north is not null and atoms.effort > 0
    group by factors.position, level, rollup (atoms.year)
    having len(observed_vessels) < (select settings.min_vessels from settings)
),

-- However many vessels fish in such a level, its predicted rate may be that of the few.
in_thin_levels as (
    select
        cells.cell_id,
        arg_min(thin.observed_vessels, (len(thin.observed_vessels), thin.position)) as vessels
    from {{ ref('int_base_cells') }} as cells
    cross join {{ source('study', 'factors') }} as factors
    inner join thin_levels as thin on factors.position = thin.position and cells.levels[factors.position] = thin.level
    where cells.input = 'fleet' and coalesce(cells.year = thin.year, true)
    group by all
)

select
    dense_rank() over (
        order by atoms.input, atoms.levels, atoms.rows_id, atoms.unknown_series, atoms.map_north, atoms.map_east
    ) - 1 as atom_id,
    atoms.* exclude (rows_id) replace (coalesce(seen_by_observers.vessels, atoms.vessels) as vessels),
    in_thin_levels.vessels as rate_vessels
from atoms
left join seen_by_observers
    on
        atoms.cell_id = seen_by_observers.cell_id and atoms.map_north is not distinct from seen_by_observers.map_north
        and atoms.map_east is not distinct from seen_by_observers.map_east
left join in_thin_levels on atoms.cell_id = in_thin_levels.cell_id
