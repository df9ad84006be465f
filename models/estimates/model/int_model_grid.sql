{{ config(materialized='view', meta={'only_with': 'model'}) }}

with cells as ({{ analysis_grids() }})

select
    cells.analysis,
    {{ only_levels('cells.levels', 'cells.needed_factors') }} as levels,
    {{ needed_covariates('cells', 'cells.needed_covariates') }}
    {{ needed_position('cells', 'true') }}
    cells.area,
    -- Numbered by place, so that the order of the file's rows changes no sum.
    row_number() over (
        partition by cells.analysis {{ 'order by cells.north, cells.east' if study_has_positions() }}
    ) - 1 as row_id
from cells
cross join {{ ref('int_map_frame') }} as frame  -- noqa: AL05
