{{ config(meta={'only_with': 'totals'}) }}

with series as ({{ bycatch_series() }}),

fitted as ({{ method_results('bycatch', 'subtotal') }}),

efforts as (
    select
        analysis as origin,
        strata.series_id,
        year,
        parts.factor,
        parts.level,
        sum(parts.effort) as fleet_effort,
        coalesce(sum(if(strata.estimate is null, 0, parts.effort)) / nullif(sum(parts.effort), 0), 1) as share_estimated
    from {{ ref('int_fleet_parts') }} as parts
    inner join {{ ref('est_strata') }} as strata using (analysis, year, stratum_id)
    where parts.is_subtotal
    group by all
)

-- A replaced year has a total and no parts.
select
    series.analysis,
    series.species,
    series.disposition,
    efforts.year,
    efforts.factor,
    efforts.level,
    series.scale * fitted.estimate as estimate,
    series.scale * fitted.se as se,
    fitted.se / nullif(fitted.estimate, 0) as cv,
    series.scale * fitted.ci_lower as ci_lower,
    series.scale * fitted.ci_upper as ci_upper,
    if(series.analysis = series.origin, efforts.fleet_effort, null) as fleet_effort,
    efforts.share_estimated as effort_share_estimated,
    years.replaced
from series
inner join efforts using (origin, series_id)
inner join {{ ref('est_annual') }} as years using (analysis, species, disposition, year)
left join fitted
    on
        series.origin = fitted.analysis and series.series_id = fitted.series_id and efforts.year = fitted.year
        and efforts.factor = fitted.factor and efforts.level is not distinct from fitted.level
        and not years.replaced and efforts.share_estimated > 0
order by all
