{{ config(meta={'only_with': 'positions'}) }}

{% set has_positions = study_has_positions() %}
{% set counts_vessels = study_has('min_vessels is not null') == 'true' %}
{% set fleet_has_vessels = study_has('fleet_has_vessels') == 'true' %}
{% set no_cell = 'null::double as map_north, null::double as map_east,' %}

with placed as (
    select
        'hauls' as input,
        hauls.cell_id,
        hauls.year,
        {{ map_cell('hauls') if has_positions else no_cell }}
        1::double as hauls,
        hauls.effort,
        {{ 'hauls.vessel_id' if counts_vessels else 'null::varchar' }} as vessel,
        null::varchar as partner
    from {{ ref('stg_hauls') }} as hauls
    cross join {{ ref('int_map_frame') }} as frame  -- noqa: AL05
    union all
    select
        'fleet' as input,
        fleet.cell_id,
        fleet.year,
        {{ map_cell('fleet') if has_positions else no_cell }}
        -- A row that does not say how many hauls it stands for may be one.
        coalesce(fleet.hauls, 1) as hauls,
        coalesce(fleet.effort, cells.effort / cells.row_count) * cells.year_multiplier as effort,
        {{ 'fleet.vessel_id' if counts_vessels and fleet_has_vessels else 'null' }} as vessel,
        {{ 'fleet.partner_id' if counts_vessels and fleet_has_vessels else 'null' }} as partner
    from {{ ref('stg_fleet') }} as fleet
    cross join {{ ref('int_map_frame') }} as frame  -- noqa: AL05
    inner join {{ ref('int_base_cells') }} as cells on fleet.cell_id = cells.cell_id
    where {{ study_has('fleet_has_positions') }}
),

summed as (
    select
        * exclude (hauls, effort, vessel, partner),
        sum(hauls) as hauls,
        coalesce(sum(effort), 0) as effort,
        list_distinct(list(distinct vessel) || list(distinct partner)) as vessels
    from placed
    where {{ has_positions }} and map_north is not null and year is not null and (input = 'hauls' or effort > 0)
    group by all
)

-- Spellings that may be one vessel count as one.
select * replace (list_transform(vessels, lambda vessel: {{ bare_name('vessel') }}) as vessels) from summed
