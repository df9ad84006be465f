{{ config(materialized='view') }}

with raised_hauls as (
    select haul_number from {{ ref('stg_catch') }}
    where raised_by != 1 and {{ study_has('has_raising_factors') }}
    union
    select haul_number from {{ ref('stg_hauls') }}
    where share_sampled < 1 and {{ study_has('has_shares') }}
)

select distinct
    analysis,
    year,
    stratum_id
from {{ ref('int_analysis_hauls') }}
semi join raised_hauls using (haul_number)
