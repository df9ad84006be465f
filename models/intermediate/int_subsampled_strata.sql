{{ config(materialized='view') }}

with raised_hauls as (
    select haul_number from {{ ref('stg_catch') }}
    where raised_by != 1 and {{ study_has('has_raising_factors') }}
    union
    select haul_number from {{ ref('stg_hauls') }}
    where share_sampled < 1 and {{ study_has('has_shares') }}
)

select distinct
    cells.analysis,
    cells.year,
    cells.stratum_id
from {{ ref('stg_hauls') }} as hauls
inner join raised_hauls on hauls.haul_number = raised_hauls.haul_number
inner join {{ ref('int_analysis_cells') }} as cells on hauls.cell_id = cells.cell_id
where cells.status = 'used'
