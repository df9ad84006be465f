{{ config(materialized='view', meta={'only_with': 'model'}) }}

with hauls as (
    select
        analysis,
        row_id,
        unnest(haul_numbers) as haul_number
    from {{ ref('int_model_hauls') }}
)

select
    hauls.analysis,
    catch.series_id,
    hauls.row_id,
    catch.amount,
    count(*) as hauls
from {{ ref('int_analysis_catch') }} as catch
inner join hauls on catch.analysis = hauls.analysis and catch.haul_number = hauls.haul_number
where catch.amount is distinct from 0
group by all
