-- One row a Bayesian analysis, species, disposition, dataset and statistic.

with fitted as (
    select * from {{ ref('fit_bayesian') }}
    where result = 'checks'
),

series as (select * from {{ ref('int_series') }})

select
    series.analysis,
    series.species,
    series.disposition,
    fitted.dataset,
    fitted.statistic,
    fitted.observed,
    fitted.q025,
    fitted.median,
    fitted.q975,
    fitted.p_value,
    fitted.passed,
    fitted.replicates
from fitted
inner join series using (analysis, series_id)
order by series.analysis, series.series_id, fitted.statistic, fitted.dataset nulls first
