{{ config(meta={'only_with': 'totals'}) }}

with series as ({{ bycatch_series() }}),

sums as (select * from {{ ref('fit_sums') }} where not by_level)

select
    series.analysis,
    series.species,
    series.disposition,
    periods.period,
    periods.first_year,
    periods.last_year,
    coalesce(sums.years_estimated, 0) as years_estimated,
    sums.estimate,
    sums.se,
    sums.se / nullif(sums.estimate, 0) as cv,
    sums.ci_lower,
    sums.ci_upper,
    sums.estimate / sums.years_estimated as annual_mean,
    sums.se / sums.years_estimated as annual_mean_se,
    {{ doubts_as_text('list_sort(list_distinct(flatten(list(years.doubts))))') }} as doubts
from series
cross join {{ source('study', 'periods') }} as periods
left join sums using (analysis, series_id, period)
left join {{ ref('est_annual') }} as years
    on
        series.analysis = years.analysis and series.species = years.species and series.disposition = years.disposition
        and years.year between periods.first_year and periods.last_year
group by all
order by series.analysis, series.species, series.disposition, periods.first_year, periods.period
