{{ config(meta={'only_with': 'model_maps'}) }}

select
    analysis,
    species,
    disposition,
    year,
    {{ position_columns() }},
    rate,
    map_cv as cv,
    map_effort as fleet_effort,
    estimate,
    observed_hauls
from ({{ method_results('space', 'map') }}) as cells
-- A replaced year's total does not come from its own cells.
anti join {{ source('study', 'replaced_years') }} using (analysis, year)
order by analysis, species, disposition, year, map_north, map_east
