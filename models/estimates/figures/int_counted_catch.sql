-- Hauls that are incomplete or outside `rate_years` give no rate, but their catch was still counted.
select
    analysis,
    series_id,
    cells.year,
    sum(series_cells.catch) as counted
from {{ ref('int_series') }} as series
inner join {{ source('study', 'analyses') }} as analyses using (analysis)
inner join {{ ref('int_series_cells') }} as series_cells using (series_id)
inner join {{ ref('int_base_cells') }} as cells using (cell_id)
anti join {{ source('study', 'filters') }} as filters
    on
        analyses.analysis = filters.analysis
        and not coalesce(list_contains(filters.levels, cells.levels[filters.position]), false)
where analyses.uses_fleet and cells.year is not null and not list_contains(series.unrecorded_years, cells.year)
group by all
