-- Hauls that are incomplete or outside `rate_years` give no rate, but their catch was still counted.
with counted_cells as (
    select
        analyses.analysis,
        base_cells.cell_id,
        base_cells.year
    from {{ source('study', 'analyses') }} as analyses
    inner join {{ ref('int_base_cells') }} as base_cells on analyses.uses_fleet and base_cells.input = 'hauls'
    anti join {{ source('study', 'filters') }} as filters
        on
            analyses.analysis = filters.analysis
            and not coalesce(list_contains(filters.levels, base_cells.levels[filters.position]), false)
)

select
    series.analysis,
    series.series_id,
    counted_cells.year,
    sum(series_cells.catch) as counted
from counted_cells
inner join {{ ref('int_series') }} as series using (analysis)
inner join {{ ref('int_series_cells') }} as series_cells using (series_id, cell_id)
where counted_cells.year is not null and not list_contains(series.unrecorded_years, counted_cells.year)
group by all
