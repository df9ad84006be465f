with observed as (
    select
        analysis,
        series_id,
        year,
        sum(hauls) as hauls,
        sum(sum(hauls)) over series as series_hauls,
        sum(sum(catch)) over series / nullif(sum(sum(effort)) over series, 0) as mean_rate,
        max(max(most_catch)) over series as record_catch,
        record_catch * series_hauls / nullif(sum(sum(effort)) over series, 0) as record_rate
    from {{ ref('int_cells') }}
    group by analysis, series_id, year
    window series as (partition by analysis, series_id)
),

series as (select distinct on (analysis, series_id) * exclude (year, hauls) from observed),

fleet as (
    select
        analysis,
        year,
        sum(fleet_effort) as effort
    from {{ ref('int_fleet_strata') }}
    group by all
),

grid as (select sum(area) as area from {{ ref('stg_grid') }})

select
    figures.*,
    analyses.kind = 'index' as is_index,
    analyses.is_model,
    -- Sums of hauls that have unlike weights, or come from other fleets too, say nothing of the figure.
    not analyses.is_weighted and (is_index or analyses.strata = analyses.cell_factors) as is_comparable,
    analyses.uses_positions or len(analyses.needed_covariates) > 0 as sees_more_than_strata,
    -- What a catch rate is multiplied by to give the figure.
    if(is_index, if(analyses.uses_grid, grid.area, 1), fleet.effort) as exposure,
    coalesce(observed.hauls, 0) as hauls,
    series.* exclude (analysis, series_id),
    own.* exclude (analysis, series_id, year, largest_haul),
    gaps.* exclude (analysis, series_id, year),
    clustering.design_effect,
    largest.file,
    largest.row,
    largest.haul_id
from {{ ref('sanity_figures') }} as figures
inner join {{ source('study', 'analyses') }} as analyses using (analysis)
cross join grid
left join fleet using (analysis, year)
left join series using (analysis, series_id)
left join observed using (analysis, series_id, year)
left join {{ ref('sanity_hauls') }} as own using (analysis, series_id, year)
left join {{ ref('sanity_gaps') }} as gaps using (analysis, series_id, year)
left join {{ ref('int_clustering') }} as clustering using (analysis, series_id)
left join {{ ref('stg_hauls') }} as largest on own.largest_haul = largest.haul_number
