{{ config(materialized='ephemeral') }}

with analyses as (select * from {{ source('study', 'analyses') }}),

levels as (
    select
        analysis,
        strata.stratum_id,
        used.factor,
        strata.levels[used.factor] as level
    from {{ ref('int_strata') }} as strata
    inner join analyses using (analysis)
    cross join unnest(if(analyses.kind = 'index', analyses.cell_factors, analyses.strata)) as used (factor)
),

observed as (
    select
        analysis,
        levels.factor,
        levels.level,
        list(distinct cells.year) as years
    from {{ ref('int_analysis_cells') }} as cells
    inner join levels using (analysis, stratum_id)
    where cells.input = 'hauls'
    group by all
),

fleet_gaps as (
    select
        analysis,
        fleet.year,
        stratum_id,
        fleet.fleet_effort,
        bool_or(not coalesce(list_contains(observed.years, fleet.year), false)) as lacks_year,
        bool_or(observed.years is null) as lacks_all_years
    from {{ ref('int_fleet_strata') }} as fleet
    inner join levels using (analysis, stratum_id)
    left join observed using (analysis, factor, level)
    group by all
),

returned as ({{ unchecked_results('bycatch', 'stratum') }}),

usual_rates as (
    select
        analysis,
        series_id,
        stratum_id,
        sum(catch) / nullif(sum(effort), 0) as rate
    from {{ ref('int_cells') }}
    group by all
),

-- A rate borrowed from a poor neighbour would hide how much is at stake, so all years' rates weigh the strata too.
fitted as (
    select
        analysis,
        series_id,
        year,
        returned.estimate,
        fleet_gaps.lacks_year,
        fleet_gaps.lacks_all_years,
        coalesce(usual_rates.rate * fleet_gaps.fleet_effort, returned.estimate) as usual
    from returned
    inner join fleet_gaps using (analysis, year, stratum_id)
    left join usual_rates using (analysis, series_id, stratum_id)
    where returned.estimate is not null
),

index_years as (
    select
        analysis,
        series_id,
        list(year) as years
    from {{ ref('sanity_figures') }} as figures
    semi join analyses on figures.analysis = analyses.analysis and analyses.kind = 'index'
    group by all
),

-- Ships and gears come and go. A level leaves a gap in an index only if three years in four have it.
index_levels as (
    select
        analysis,
        series_id,
        factor,
        level,
        sum(cells.catch) / nullif(sum(sum(cells.catch)) over (partition by analysis, series_id, factor), 0) as share,
        any_value(list_filter(index_years.years, lambda one: not list_contains(observed.years, one))) as missed,
        len(missed) <= ceil(any_value(len(index_years.years)) / 4) as is_usual
    from {{ ref('int_cells') }} as cells
    inner join index_years using (analysis, series_id)
    inner join levels using (analysis, stratum_id)
    inner join observed using (analysis, factor, level)
    group by analysis, series_id, factor, level
),

index_gaps as (
    select
        analysis,
        series_id,
        factor,
        missing.year,
        sum(share) as share
    from index_levels, unnest(missed) as missing (year)
    where is_usual
    group by all
)

select
    analysis,
    series_id,
    year,
    sum(if(lacks_year, estimate, 0)) / nullif(sum(estimate), 0) as share_unobserved,
    sum(if(lacks_year, usual, 0)) / nullif(sum(usual), 0) as usual_share_unobserved,
    sum(if(lacks_all_years, estimate, 0)) / nullif(sum(estimate), 0) as share_never_observed
from fitted
group by all
union all by name
select
    analysis,
    series_id,
    year,
    max(share) as share_unobserved
from index_gaps
group by all
