{% set renamed = renamed_fields('grid') %}

select
    grid.file,
    grid.row,
    {{ factor_levels(study_factors(), 'grid', renamed) }}
    {{ covariate_values('grid') }}
    case when grid.area between 1e-18 and 1e18 then grid.area end as area
from {{ source('raw', 'grid') }} as grid
{{ join_names('grid', renamed) }}
