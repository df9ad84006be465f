{{ config(materialized='view') }}

select * from {{ ref('est_annual') }}
where doubts is not null
