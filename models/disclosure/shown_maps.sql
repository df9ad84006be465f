{{ config(meta={'only_with': 'positions'}) }}

-- A NULL year stands for all years together, which only the report shows. Where that sum is refused, it is the sum of
-- the years that are shown.
{% set series_year = '[analysis, species, disposition, year::varchar]' %}

with verdicts as (select * from {{ ref('map_verdicts') }}),

cell_years as (
    select
        year,
        map_north,
        map_east,
        coalesce(bool_and(is_granted) filter (where input = 'fleet'), true) as is_shown,
        max(effort) filter (where input = 'fleet' and is_granted) as fleet_effort,
        max(hauls) filter (where input = 'hauls' and is_granted) as observed_hauls,
        max(effort) filter (where input = 'hauls' and is_granted) as observed_effort
    from verdicts
    where kind = 'effort'
    group by all
),

-- Observed hauls go with their cell's withheld effort, or the coverage of all years would be too high.
effort as (
    select * exclude (is_shown) from cell_years
    where is_shown and year is not null
    union all by name
    select
        {% for figure in ['fleet_effort', 'observed_hauls', 'observed_effort'] %}
            coalesce(max({{ figure }}) filter (where year is null), sum({{ figure }})) as {{ figure }},
        {% endfor %}
        map_north,
        map_east
    from cell_years
    where is_shown
    group by all
),

granted_hauls as (select * from verdicts where kind = 'bycatch hauls' and is_granted),

of_series as ({{ for_each_series('verdicts') }} where kind = 'bycatch'),

cells as (
    select
        cells.* replace (if(cells.observed_hauls = granted_hauls.hauls, cells.observed_hauls, null) as observed_hauls),
        analyses.uses_grid
    from ({{ with_map_centre(ref('bycatch_map')) }}) as cells
    inner join {{ source('study', 'analyses') }} as analyses using (analysis)
    left join granted_hauls using (analysis, year, map_north, map_east)
),

-- A verdict applies to a cell only if the cell has the same effort as its claim, and so is the sum that was judged.
judged as (
    select
        cells.*,
        abs(cells.fleet_effort - yearly.effort) <= 1e-9 * yearly.effort as is_as_claimed,
        yearly.is_granted and is_as_claimed as is_shown,
        is_shown or (whole.is_granted and abs(sum(cells.fleet_effort) over same_cell / whole.effort - 1) <= 1e-9)
            as is_summed
    from cells
    inner join of_series as yearly using (analysis, species, disposition, year, map_north, map_east)
    inner join (select * from of_series where year is null) as whole  -- noqa: ST05
        using (analysis, species, disposition, map_north, map_east)
    window same_cell as (partition by analysis, species, disposition, map_north, map_east)
    union all by name
    -- An index is mapped on its grid, which is nobody's fishing.
    select
        *,
        true as is_shown,
        true as is_summed
    from cells
    where uses_grid and {{ is_cleared('grid', series_year) }}
),

bycatch as (
    select
        analysis,
        species,
        disposition,
        year,
        map_north,
        map_east,
        rate,
        cv,
        fleet_effort,
        estimate,
        observed_hauls
    from judged
    where is_shown
    union all by name
    select
        analysis,
        species,
        disposition,
        map_north,
        map_east,
        if(uses_grid, avg(rate), sum(rate * fleet_effort) / sum(fleet_effort)) as rate,
        -- The years' errors are added in full, since they share the steady field. That is the most that they can be.
        sum(cv * estimate) / nullif(sum(estimate), 0) as cv,
        sum(fleet_effort) as fleet_effort,
        if(uses_grid, avg(estimate), sum(estimate)) as estimate
    from judged
    where is_summed
    group by analysis, species, disposition, map_north, map_east, uses_grid
),

stacked as (
    select
        * replace (observed_hauls::bigint as observed_hauls),
        'effort_map' as mart,
        observed_effort / fleet_effort as coverage
    from effort
    where coalesce(fleet_effort, observed_hauls) is not null
    union all by name
    select
        *,
        'bycatch_map' as mart
    from bycatch
)

select
    *,
    {{ position_columns() }}
from stacked
order by mart, analysis, species, disposition, year, map_north, map_east
