-- One row a series and fleet stratum, by any method. Unobserved effort has no estimate; it is not a zero.

with fleet as (select * from {{ ref('int_fleet_strata') }}),

series as (select * from {{ ref('int_series') }}),

fitted as (
    select * from {{ ref('est_design_strata') }}
    {% for model in ['fit_recommended', 'fit_bayesian'] %}
        union all by name
        select
            analysis,
            series_id,
            year,
            stratum_id,
            rate,
            rate_se,
            estimate,
            se,
            rate_source
        from {{ ref(model) }}
        where result = 'stratum'
    {% endfor %}
)

select
    fleet.analysis,
    series.series_id,
    series.species,
    series.disposition,
    fleet.year,
    fleet.stratum_id,
    fleet.fleet_effort,
    fitted.rate,
    fitted.rate_se,
    coalesce(fitted.estimate, if(fleet.fleet_effort = 0, 0, null)) as estimate,
    coalesce(fitted.se, if(fleet.fleet_effort = 0, 0, null)) as se,
    coalesce(fitted.rate_source, 'unobserved') as rate_source,
    fitted.hauls as rate_hauls
from fleet
inner join series using (analysis)
left join fitted using (analysis, series_id, year, stratum_id)
