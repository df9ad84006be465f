{{ config(materialized='view') }}
-- depends_on: {{ ref('int_map_frame') }}

with cells as ({{ analysis_grids() }})

select
    cells.analysis,
    {{ only_levels('cells.levels', 'cells.needed_factors') }} as levels,
    {{ factor_fields(study_factors()) }}
    {{ needed_covariates('cells', 'cells.needed_covariates') }}
    {{ needed_position('cells', 'true') }}
    cells.area
from cells
{{ 'cross join ' ~ ref('int_map_frame') ~ ' as frame' if study_has_positions() }}
