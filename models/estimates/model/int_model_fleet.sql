-- A view, because with a finely measured covariate or position it is as long as the logbook.
{{ config(materialized='view') }}
-- depends_on: {{ ref('int_map_frame') }}

select
    cells.analysis,
    cells.cell_id,
    {{ needed_covariates('fleet', 'cells.needed_covariates') }}
    {{ needed_position('fleet', 'cells.uses_positions') }}
    sum(coalesce(fleet.effort, cells.filled_effort) * cells.multiplier) as fleet_effort
from {{ ref('stg_fleet') }} as fleet
inner join {{ ref('int_model_fleet_cells') }} as cells on fleet.cell_id = cells.cell_id
{{ 'cross join ' ~ ref('int_map_frame') ~ ' as frame' if study_has_positions() }}
group by all
having fleet_effort > 0
