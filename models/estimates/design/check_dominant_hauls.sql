with estimates as (
    select
        *,
        sum(estimate) over (partition by analysis, series_id, year) as total
    from {{ ref('est_design_strata') }}
    where estimate > 0
),

pools as (select * from {{ ref('int_pools') }} where positive_hauls > 0),

rates as (select * from {{ ref('fit_rates') }} where result = 'pool'),

-- The part of its pool's rate that the largest haul gives, taken in proportion to its catch or rate.
largest as (
    select
        pools.series_id,
        pools.pool_id,
        if(analyses.method = 'ratio', pools.most_catch_haul, pools.most_rate_haul) as haul_number,
        rates.rate * if(
            analyses.method = 'ratio',
            pools.most_catch / pools.catch,
            pools.most_rate / (pools.positive_hauls * pools.mean_rate)
        ) as rate
    from pools
    inner join rates using (analysis, series_id, pool_id, part)
    inner join {{ source('study', 'analyses') }} as analyses using (analysis)
    where not analyses.is_weighted
    union all
    select
        cells.series_id,
        pool_cells.pool_id,
        arg_max(cells.most_y_haul, cells.most_y) as haul_number,
        max(cells.most_y) / sum(cells.x) as rate
    from {{ ref('int_cluster_cells') }} as cells
    inner join {{ ref('int_pool_cells') }} as pool_cells using (analysis, year, stratum_id)
    inner join {{ source('study', 'analyses') }} as analyses using (analysis)
    where analyses.is_weighted
    group by cells.series_id, pool_cells.pool_id, if(analyses.years = 'averaged', year, 0)
    having sum(cells.y) > 0 and sum(cells.x) > 0
),

dominant as (
    select
        analysis,
        series_id,
        year,
        largest.haul_number,
        sum(estimates.fleet_effort * largest.rate / estimates.parts) / any_value(estimates.total) as share
    from estimates
    inner join largest using (series_id, pool_id)
    group by all
    having share > 0.5 + 1e-9
),

by_haul as (
    select
        dominant.analysis,
        dominant.series_id,
        hauls.file,
        hauls.row,
        hauls.haul_id,
        list(dominant.year) as years,
        max(dominant.share) as share,
        -- So many hauls fit in one message.
        (row_number() over (
            partition by dominant.analysis, dominant.series_id, hauls.file order by min(dominant.year), hauls.row
        ) - 1) // 20 as batch
    from dominant
    inner join {{ ref('stg_hauls') }} as hauls on dominant.haul_number = hauls.haul_number
    group by dominant.analysis, dominant.series_id, hauls.file, hauls.row, hauls.haul_id
),

described as (
    select
        *,
        format(
            'row {}{} supplies {} in {}', "row", if(length(haul_id) <= 30, format(' (haul {})', haul_id), ''),
            {{ as_percent('share') }}, {{ year_ranges('years') }}
        ) as haul
    from by_haul
)

-- The finding points at the haul with the largest share, and its message lists them all.
select
    'warning' as severity,
    'dominant_haul' as "check",
    described.file,
    first(described.row order by round(described.share, 6) desc, described.row asc) as "row",
    first(described.haul_id order by round(described.share, 6) desc, described.row asc) as value,
    series.analysis,
    series.species,
    series.disposition,
    flatten(list(described.years)) as years,
    format(
        'In {}, one haul supplies more than half of the estimate of {} ({}) in {}. Check the catch and effort of '
        || 'each such haul, and keep it if they are right{} In {}, {}.',
        series.analysis, series.species, series.disposition, {{ year_ranges('flatten(list(described.years))') }},
        {{ if_recommended_fits('; `method: recommended` is steadier.', '.') }},
        described.file, string_agg(described.haul, '; ' order by list_min(described.years), described.row)
    ) as message
from described
inner join {{ ref('int_series') }} as series using (analysis, series_id)
group by described.file, described.batch, series.analysis, series.species, series.disposition
