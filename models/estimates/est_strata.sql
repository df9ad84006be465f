with fitted as ({{ method_results('bycatch', 'stratum') }}),

withheld as (select * from {{ ref('checked_figures') }} where incoherence is not null)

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
    fitted.rate_lower,
    fitted.rate_upper,
    coalesce(fitted.estimate, if(fleet.fleet_effort = 0, 0, null)) as estimate,
    coalesce(fitted.se, if(fleet.fleet_effort = 0, 0, null)) as se,
    coalesce(fitted.rate_source, if(withheld.incoherence is null, 'unobserved', 'not published')) as rate_source,
    fitted.rate_hauls
from {{ ref('int_fleet_strata') }} as fleet
inner join {{ ref('int_series') }} as series using (analysis)
left join fitted using (analysis, series_id, year, stratum_id)
left join withheld using (analysis, series_id, year)
