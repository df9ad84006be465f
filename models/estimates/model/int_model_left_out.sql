-- Catch that observers counted is part of the total, even where a model cannot use the haul.
{{ config(materialized='view') }}

with analyses as (select * from {{ source('study', 'analyses') }} where family = 'model' and uses_fleet),

-- A haul with no id has no known catch, and one that `where` cannot judge may belong to another fishery.
cells as (
    select
        cells.analysis,
        cells.cell_id,
        cells.year,
        {{ only_levels('base_cells.levels', 'analyses.needed_factors') }} as levels,
        cells.status = 'incomplete' as is_left_out,
        cells.row_count,
        cells.effort
    from {{ ref('int_analysis_cells') }} as cells
    inner join analyses on cells.analysis = analyses.analysis
    inner join {{ ref('int_base_cells') }} as base_cells on cells.cell_id = base_cells.cell_id
    anti join {{ source('study', 'filters') }} as filters
        on cells.analysis = filters.analysis and base_cells.levels[filters.position] is null
    where cells.input = 'hauls' and cells.status != 'filtered' and cells.year is not null and base_cells.has_id
)

select
    cells.analysis,
    series.series_id,
    cells.cell_id,
    cells.year,
    cells.levels,
    {{ numbered_factors('cells.levels') }}
    if(cells.is_left_out, cells.row_count - coalesce(sums.unknown_hauls, 0), 0)::double as hauls,
    if(cells.is_left_out, cells.effort - coalesce(sums.unknown_effort, 0), 0) as effort,
    if(cells.is_left_out, coalesce(sums.catch, 0), 0) as catch,
    coalesce(sums.catch_on_unknown_hauls, 0) as catch_on_unknown_hauls
from cells
inner join {{ ref('int_series') }} as series on cells.analysis = series.analysis
left join {{ ref('int_series_cells') }} as sums on series.series_id = sums.series_id and cells.cell_id = sums.cell_id
where (cells.is_left_out or sums.catch_on_unknown_hauls > 0) and not list_contains(series.unrecorded_years, cells.year)
