-- One row a Bayesian analysis, species, disposition, fleet year and posterior draw.

with fitted as (
    select * from {{ ref('fit_bayesian') }}
    where result = 'draws'
),

series as (select * from {{ ref('int_series') }})

select
    series.analysis,
    series.species,
    series.disposition,
    fitted.year,
    fitted.chain,
    fitted.draw,
    fitted.total
from fitted
inner join series using (analysis, series_id)
order by series.analysis, series.series_id, fitted.year, fitted.chain, fitted.draw
