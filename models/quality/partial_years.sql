{{ config(materialized='view') }}

select
    input,
    year
from {{ ref('input_patterns') }}
where result = 'partial_years'
