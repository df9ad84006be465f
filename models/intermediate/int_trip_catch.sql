{{ config(materialized='view') }}

select
    analysis,
    series_id,
    trip,
    year,
    stratum_id,
    count(amount) as positive_hauls,
    coalesce(sum(amount), 0) as catch,
    coalesce(max(amount), 0) as most_catch,
    coalesce(sum(amount / nullif(effort, 0)), 0) as rate_sum,
    coalesce(avg(ln(amount / nullif(effort, 0))), 0) as mean_log_rate,
    coalesce(var_pop(ln(amount / nullif(effort, 0))) * count(amount), 0) as ss_log_rate,
    count(*) - count(amount) as unknown_hauls,
    sum(if(amount is null, effort, 0)) as unknown_effort
from {{ ref('int_analysis_catch') }}
group by all
