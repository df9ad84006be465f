with analyses as (select * from {{ source('study', 'analyses') }} where family = 'model')

select
    cells.analysis,
    cells.cell_id,
    cells.year,
    cells.stratum_id,
    {{ numbered_factors('base_cells.levels') }}
    analyses.needed_covariates,
    analyses.uses_positions,
    if(base_cells.is_filled, cells.effort / cells.row_count, null) as filled_effort,
    fleet.multiplier
from {{ ref('int_analysis_cells') }} as cells
inner join analyses on cells.analysis = analyses.analysis
inner join {{ ref('int_base_cells') }} as base_cells on cells.cell_id = base_cells.cell_id
inner join {{ ref('int_fleet_strata') }} as fleet
    on cells.analysis = fleet.analysis and cells.year = fleet.year and cells.stratum_id = fleet.stratum_id
where cells.input = 'fleet' and cells.status = 'used'
