with rates as (select * from {{ ref('fit_design') }} where result = 'cell')

select
    cells.analysis,
    series.species,
    series.disposition,
    cells.year,
    {{ factor_columns('strata.levels') }}
    cells.hauls as observed_hauls,
    cells.positive_hauls,
    if({{ study_has('keeps_zero_effort') }}, null, cells.mean_log_rate) as log_mean,
    if(cells.positive_hauls > 1 and log_mean is not null, cells.ss_log_rate / (cells.positive_hauls - 1), null)
        as log_variance,
    rates.rate,
    rates.rate_se,
    cells.catch as observed_catch,
    cells.effort as observed_effort
from {{ ref('int_cells') }} as cells
inner join {{ ref('int_series') }} as series using (analysis, series_id)
inner join {{ ref('int_strata') }} as strata using (analysis, stratum_id)  -- noqa: AL05
inner join {{ source('study', 'analyses') }} as analyses using (analysis)
inner join rates using (analysis, series_id, year, stratum_id)
where analyses.observed_rate is not null
order by cells.analysis, cells.series_id, cells.year, cells.stratum_id
