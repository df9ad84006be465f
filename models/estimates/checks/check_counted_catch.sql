{{ config(materialized='table') }}

with base_cells as (select * from {{ ref('int_base_cells') }} where input = 'hauls'),

-- With a `dataset` some hauls are a survey's, and their catch is not the fleet's.
analyses as (select * from {{ source('study', 'analyses') }} where uses_fleet and strata = cell_factors),

-- Hauls outside `rate_years` give no rate, but their catch was still counted.
counted_cells as (
    select
        analyses.analysis,
        base_cells.cell_id,
        base_cells.year
    from analyses
    cross join base_cells
    anti join {{ source('study', 'filters') }} as filters
        on
            analyses.analysis = filters.analysis
            and not coalesce(list_contains(filters.levels, base_cells.levels[filters.position]), false)
),

counts as (
    select
        series.analysis,
        series.series_id,
        counted_cells.year,
        sum(series_cells.catch) as counted
    from counted_cells
    inner join {{ ref('int_series') }} as series using (analysis)
    inner join {{ ref('int_series_cells') }} as series_cells using (series_id, cell_id)
    where not list_contains(series.unrecorded_years, counted_cells.year)
    group by all
),

compared as (
    select
        counts.*,
        years.species,
        years.disposition,
        coalesce(replacements.level, years.estimate) as estimate,
        case
            when replacements.level is not null then 'Take the year out of `replace_years`, or choose another range.'
            when years.observed_effort > years.fleet_effort and analyses.years = 'annual'
                then 'More effort was observed than the fleet has: check its units, and for missing logbook rows.'
            else
                'Check that the logbook has every observed stratum, and use the year''s own hauls with '
                || '`method: ratio`' || {{ if_recommended_fits(' or `method: recommended`.', '.') }}
        end as remedy
    from counts
    inner join {{ ref('est_years') }} as years using (analysis, series_id, year)
    left join {{ ref('est_replacements') }} as replacements using (analysis, species, disposition, year)
    inner join analyses using (analysis)
)

select
    'warning' as severity,
    'below_observed_catch' as "check",
    count(*)::varchar as value,
    analysis,
    species,
    disposition,
    list(year) as years,
    format(
        'In {}, the estimate of {} ({}) is below the catch that observers counted in {}: {}. {}',
        analysis, species, disposition, {{ year_ranges('list(year)') }},
        first(format('{:.6g} against {:.6g} in {}', estimate, counted, year) order by estimate - counted, year),
        remedy
    ) as message
from compared
where estimate < counted * (1 - 1e-6)
group by analysis, species, disposition, remedy
