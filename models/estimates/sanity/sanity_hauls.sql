{{ config(materialized='ephemeral') }}

with analyses as (select * from {{ source('study', 'analyses') }}),

strata as (select * from {{ ref('int_strata') }}),

-- Hauls may have a factor that the fleet's strata lack, such as a Bayesian `dataset`.
fleet_strata as (
    select
        own.analysis,
        own.stratum_id,
        fleet.stratum_id as fleet_stratum_id
    from strata as own
    inner join analyses on own.analysis = analyses.analysis
    inner join strata as fleet
        on own.analysis = fleet.analysis and fleet.levels = {{ only_levels('own.levels', 'analyses.strata') }}
),

returned as ({{ unchecked_results('bycatch', 'stratum') }}),

fitted as (
    select
        analysis,
        returned.series_id,
        year,
        stratum_id as fleet_stratum_id,
        fleet.fleet_effort,
        returned.estimate / fleet.fleet_effort as rate
    from returned
    inner join {{ ref('int_fleet_strata') }} as fleet using (analysis, year, stratum_id)
    where returned.estimate is not null and fleet.fleet_effort > 0
),

cells as (
    select
        *,
        catch / effort as rate
    from {{ ref('int_cells') }}
    where effort > 0
),

-- `expected` is the catch that the figure implies for the hauls, and `raising` what each of them stands for.
compared as (
    select
        cells.*,
        fitted.rate * cells.effort as expected,
        fitted.fleet_effort / sum(cells.effort) over fleet_stratum as raising
    from cells
    inner join fleet_strata using (analysis, stratum_id)
    inner join fitted using (analysis, series_id, year, fleet_stratum_id)
    window fleet_stratum as (partition by analysis, series_id, year, fleet_stratum_id)
    union all
    -- An index gives the years' rates up to a factor, which each stratum takes from its own catch.
    select
        cells.*,
        figures.estimate * cells.effort * sum(cells.catch) over stratum
        / nullif(sum(figures.estimate * cells.effort) over stratum, 0) as expected,
        1 as raising
    from cells
    inner join {{ ref('sanity_figures') }} as figures using (analysis, series_id, year)
    semi join analyses on cells.analysis = analyses.analysis and analyses.kind = 'index'
    window stratum as (partition by analysis, series_id, cells.stratum_id)
),

-- One haul has no variance of its own, so its SE is taken to equal its catch.
varied as (
    select
        compared.*,
        {{ residual_squares('compared', 'true', '1', 'compared.rate') }} as squares,
        if(compared.hauls > 1, squares * compared.hauls / (compared.hauls - 1), compared.catch ^ 2) as catch_variance
    from compared
)

select
    analysis,
    series_id,
    year,
    sum(positive_hauls) as positive_hauls,
    sum(catch) as catch,
    sum(catch_variance) as catch_variance,
    sum(raising * catch) as raised_catch,
    sum(raising ^ 2 * catch_variance) as raised_variance,
    sum(raising * expected) as raised_expected,
    sum(raising ^ 2 * expected) as twice_raised_expected,
    max(raising * most_catch) as raised_largest,
    arg_max(most_catch, (raising * most_catch, most_catch)) as largest_catch,
    arg_max(most_catch_haul, (raising * most_catch, most_catch)) as largest_haul
from varied
group by all
