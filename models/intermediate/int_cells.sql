-- A zero here means observed, and none caught. Means (mean_) and centred sums of squares and products (ss_, sp_) are
-- over the positive hauls.

{% set measures = ['catch', 'effort', 'rate', 'log_rate'] %}

with analysis_cells as (
    select * from {{ ref('int_analysis_cells') }}
    where input = 'hauls' and status = 'used'
),

series as (select * from {{ ref('int_series') }}),

observed as (
    select
        analysis,
        year,
        stratum_id,
        sum(row_count) as hauls,
        sum(effort) as effort,
        sum(effort_squares) as effort_squares
    from analysis_cells
    group by all
),

-- Hauls whose catch of the series is unknown come off the stratum's hauls.
parts as (
    select
        series.analysis,
        analysis_cells.year,
        analysis_cells.stratum_id,
        series_cells.*,
        -series_cells.unknown_hauls as hauls,
        -series_cells.unknown_effort as effort,
        -series_cells.unknown_effort_squares as effort_squares
    from {{ ref('int_series_cells') }} as series_cells
    inner join analysis_cells on series_cells.cell_id = analysis_cells.cell_id
    inner join series on analysis_cells.analysis = series.analysis and series_cells.series_id = series.series_id
    where not list_contains(series.unrecorded_years, analysis_cells.year)
    union all by name
    select
        observed.*,
        series.series_id,
        0 as positive_hauls,
        0 as catch
    from observed
    inner join series on observed.analysis = series.analysis
    where not list_contains(series.unrecorded_years, observed.year)
),

-- Cells are merged as in Chan, Golub and LeVeque (1983), so that no variance is a difference of large numbers.
means as (
    select
        analysis,
        series_id,
        year,
        {% for measure in measures %}
            sum(positive_hauls * mean_{{ measure }}) / nullif(sum(positive_hauls), 0) as merged_{{ measure }},
        {% endfor %}
        stratum_id
    from parts
    group by all
),

merged as (
    select
        analysis,
        series_id,
        year,
        stratum_id,
        sum(hauls)::bigint as hauls,
        sum(effort) as effort,
        sum(effort_squares) as effort_squares,
        sum(positive_hauls)::bigint as positive_hauls,
        sum(catch) as catch,
        {%- for measure in measures %}
            any_value(merged_{{ measure }}) as mean_{{ measure }},
            coalesce(sum(ss_{{ measure }} + positive_hauls * (mean_{{ measure }} - merged_{{ measure }}) ^ 2), 0)
                as ss_{{ measure }},
        {%- endfor %}
        coalesce(
            sum(sp_catch_effort + positive_hauls * (mean_catch - merged_catch) * (mean_effort - merged_effort)), 0
        ) as sp_catch_effort,
        coalesce(sum(log_rate_cubes), 0) as log_rate_cubes,
        coalesce(sum(log_rate_fourths), 0) as log_rate_fourths,
        max(most_catch) as most_catch,
        arg_max(most_catch_haul, most_catch) as most_catch_haul,
        max(most_rate) as most_rate,
        arg_max(most_rate_haul, most_rate) as most_rate_haul
    from parts
    inner join means using (analysis, series_id, year, stratum_id)
    group by analysis, series_id, year, stratum_id
)

-- Taking unknown hauls off may leave a rounding error where the others have no effort.
select merged.* replace (if(merged.effort > 1e-12 * observed.effort, merged.effort, 0) as effort)
from merged
inner join observed using (analysis, year, stratum_id)
where merged.hauls > 0
