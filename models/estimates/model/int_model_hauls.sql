{{ config(materialized='view') }}
-- depends_on: {{ ref('int_map_frame') }}

select
    uses.analysis,
    uses.haul_number,
    uses.year,
    uses.stratum_id,
    {{ factor_fields(study_factors()) }}
    uses.trip,
    hauls.vessel_id as vessel,
    {{ needed_covariates('hauls', 'analyses.needed_covariates') }}
    {{ needed_position('hauls', 'analyses.uses_positions') }}
    hauls.effort
from {{ ref('int_analysis_hauls') }} as uses
inner join {{ source('study', 'analyses') }} as analyses on uses.analysis = analyses.analysis
inner join {{ ref('stg_hauls') }} as hauls on uses.haul_number = hauls.haul_number
{{ 'cross join ' ~ ref('int_map_frame') ~ ' as frame' if study_has_positions() }}
where analyses.family = 'model'
