{% set most_cells = 1000 %}
{% set rows_in_a_cell = 10 %}

with positions as not materialized ({{ all_positions() }}),

-- Of many places, some tens of thousands will do. They are chosen by where they are, not by their order.
thinning as (select approx_count_distinct(hash(north, east)) // 50000 + 1 as one_in from positions),

places as (
    select
        positions.input,
        positions.north,
        positions.east,
        count(*) as row_count
    from positions
    cross join thinning
    where hash(positions.north, positions.east) % thinning.one_in = 0
    group by all
),

coordinates as (
    select
        input,
        axis,
        value,
        sum(row_count) as row_count,
        round(value - lag(value) over (partition by input, axis order by value), 6) as gap
    from (unpivot places on north, east into name axis value value)
    group by input, axis, value
),

usual_gaps as (
    select distinct on (input, axis)
        input,
        axis,
        gap
    from coordinates
    where gap > 0
    group by all
    having count(*) >= 2
    order by count(*) desc, gap asc
),

-- Where a lattice of each step would have its edges. A few finer positions may hide the step of the rest.
phases as (
    select
        input,
        coordinates.axis,
        round(usual_gaps.gap * multiples.times, 6) as step,
        ((round(100 * coordinates.value / step)::hugeint % 100 + 150) % 100) / 100 * step as edge,
        count(*) as lines,
        sum(coordinates.row_count) as row_count
    from coordinates
    inner join usual_gaps using (input, axis)
    cross join unnest([1, 2, 4, 5, 10]) as multiples (times)
    group by all
),

-- The centres of squares, or the cells of a grid: three rows in four are whole steps apart.
found_lattices as (
    select distinct on (input, axis) * from phases
    qualify lines >= 3 and row_count >= 0.75 * sum(row_count) over (partition by input, axis, step)
    order by step desc
),

settings as (select * from {{ source('study', 'settings') }}),

-- Squares that the study names are a lattice, however few they are.
squares as (
    select
        coordinates.*,
        settings.definition::json -> coordinates.input -> 'position' as form,
        coalesce(
            (form ->> 'square')::double,
            if((form ->> 'ices_rectangle') is null, null, if(coordinates.axis = 'north', 0.5, 1))
        ) as step
    from coordinates
    cross join settings
),

lattices as (
    select
        input,
        axis,
        step,
        edge
    from found_lattices
    union all
    select
        input,
        axis,
        step,
        min(round(value - step / 2 - step * floor((value - step / 2) / step + 1e-6), 6)) as edge
    from squares
    where step is not null
    group by all
),

round_sizes as (
    select
        unnest(if(
            is_degrees,
            [0.01, 0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1, 2, 5, 10, 20],
            [1, 2, 5, 10, 20, 25, 50, 100, 200, 500, 1000, 2000]
        ))::double as size
    from settings
),

-- A cell that is not a whole number of a lattice's steps stripes the map, unless it is many steps wide.
sizes as (
    select candidates.size from (
        select size from round_sizes
        union
        select round(coarsest.step * unnest([1, 2, 5, 10]), 6) as size
        from (select max(step) as step from lattices) as coarsest
        where coarsest.step >= (select min(round_sizes.size) from round_sizes)
    ) as candidates
    anti join lattices
        on
            candidates.size < 20 * lattices.step
            and abs(candidates.size / lattices.step - greatest(round(candidates.size / lattices.step), 1)) > 1e-3
),

occupied as (
    select
        sizes.size,
        count(distinct [floor(places.north / sizes.size), floor(places.east / sizes.size)]) as cells,
        sum(places.row_count) * any_value(thinning.one_in) as row_count
    from sizes
    cross join places
    cross join thinning
    group by sizes.size
),

-- The finest that leaves neither too many cells nor too few rows in each, and that can be seen on the map.
chosen as (
    select
        coalesce(
            (select settings.map_cell from settings),
            min(size) filter (
                where cells <= least({{ most_cells }}, greatest(row_count / {{ rows_in_a_cell }}, 10))
                and size >= (select (quantile_disc(north, 0.99) - quantile_disc(north, 0.01)) / 100 from places)
            ),
            max(size),
            (select if(settings.is_degrees, 1, 100) from settings where settings.has_positions)
        ) as cell_size
    from occupied
)

-- Cells of a few steps share the lattice's edges. Larger ones keep round corners.
select
    (select settings.is_degrees from settings) as is_degrees,
    chosen.cell_size,
    coalesce(arg_max(edge, (step, input)) filter (where axis = 'north'), 0) as north_origin,
    coalesce(arg_max(edge, (step, input)) filter (where axis = 'east'), 0) as east_origin
from chosen
left join lattices on chosen.cell_size < 4.5 * lattices.step
group by chosen.cell_size
