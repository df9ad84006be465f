-- One row a group of a Bayesian analysis's hauls with equal year, stratum and effort. Rows without a series count
-- all the hauls. A series' rows count again those that caught it, by their catch, which is NULL where unknown.
{{ config(materialized='view') }}

with analyses as (
    select * from {{ source('study', 'analyses') }}
    where method = 'bayesian'
)

select
    analysis,
    year,
    stratum_id,
    effort,
    count(*) as hauls
from {{ ref('int_analysis_hauls') }}
semi join analyses using (analysis)
group by all
union all by name
select
    analysis,
    series_id,
    year,
    stratum_id,
    effort,
    -- Fractions that add up to a whole number may miss it in the last digit.
    round(amount, 9) as catch,
    count(*) as hauls,
    min(haul_number) as first_haul
from {{ ref('int_analysis_catch') }}
semi join analyses using (analysis)
group by all
