{{ config(meta={'only_with': 'clusters'}) }}

-- For `ratio` a haul's x and y are its effort and its catch, and for `mean` 1 and its rate, each times its weight.
-- For the delta-lognormal methods x is 1, y is 1 if it caught any, and the logs are of its rate.
--
-- Clusters that lie wholly in one cell reach every total alike, so one row with no cluster_id stands for them all. It
-- has their number, and the sums of the products of their sums.

{% set sums = ['x', 'y', 'log_sum', 'log_squares'] %}
{# Without weights, int_cells has the largest haul already. #}
{% set is_weighted = study_has('has_weights') == 'true' %}
{% set largest = ', max(most_y) as most_y, arg_max(most_y_haul, most_y) as most_y_haul' if is_weighted %}

with analyses as (
    select * from {{ source('study', 'analyses') }}
    where sums_clusters and {{ study_has('exists (from study.analyses where sums_clusters)') }}
),

cells as (
    select
        analysis,
        series_id,
        year,
        stratum_id,
        hash(analysis, year, stratum_id) as cell
    from {{ ref('int_cells') }}
    semi join analyses using (analysis)
),

series as (
    select
        analyses.position,
        listed.series_id,
        len(listed.unidentified) > 0 as takes_shares
    from {{ ref('int_series') }} as listed
    inner join analyses using (analysis)
),

-- A cluster cell is a cluster's hauls in one year and stratum. Hashes are far quicker to group by than text.
hauls as (
    select
        analyses.position,
        analyses.method in ('ratio', 'mean') as is_linear,
        hauls.haul_number,
        hash(analysis, hauls.year, hauls.stratum_id) as cell,
        {{ cluster_id('hauls', 'analyses') }} as cluster_id,
        hash(analysis, hauls.year, hauls.stratum_id, cluster_id::varchar) as cluster_cell,
        hauls.sampling_weight * if(analyses.method = 'ratio', hauls.effort, 1) as x,
        hauls.sampling_weight / if(analyses.method = 'ratio', 1, hauls.effort) as catch_weight
    from {{ ref('int_analysis_hauls') }} as hauls
    inner join analyses using (analysis)
),

cluster_cells as (
    select
        cluster_cell,
        position,
        cell,
        cluster_id,
        count(*) as hauls,
        sum(x) as x,
        count(*) over (partition by position, cluster_id) = 1 as is_whole_cluster
    from hauls
    group by cluster_cell, position, cell, cluster_id
),

catch as (
    select
        series_id,
        hauls.cluster_cell,
        hauls.x,
        if(hauls.is_linear, catch.amount * hauls.catch_weight, sign(catch.amount)) as y,
        if(hauls.is_linear, 0, ln(catch.amount * hauls.catch_weight)) as log_rate,
        y as most_y,
        haul_number as most_y_haul
    from {{ ref('int_haul_catch') }} as catch
    inner join hauls using (haul_number)
    semi join series using (position, series_id)
),

with_catch as (
    select
        series_id,
        cluster_cell,
        count(*) - count(y) as unknown_hauls,
        sum(if(y is null, x, 0)) as unknown_x,
        sum(y) as y,
        sum(log_rate) as log_sum,
        sum(log_rate * log_rate) as log_squares{{ largest }}
    from catch
    group by series_id, cluster_cell
),

-- A cluster is listed even with no catch if another cell or a share rests on it too.
linked as (
    select
        series.series_id,
        cluster_cells.cluster_cell
    from cluster_cells
    inner join series using (position)
    where not cluster_cells.is_whole_cluster
    union
    select
        shares.series_id,
        cluster_cells.cluster_cell
    from {{ ref('int_share_clusters') }} as shares
    inner join analyses using (analysis)
    inner join cluster_cells using (position, cluster_id)
    where {{ study_shares_catch() }}
),

known as (
    select
        series_id,
        with_catch.* exclude (series_id, cluster_cell),
        cluster_cells.cell,
        if(cluster_cells.is_whole_cluster and not series.takes_shares, null, cluster_cells.cluster_id) as cluster_id,
        cluster_cells.is_whole_cluster,
        cluster_cells.is_whole_cluster::integer * cluster_cells.x as whole_x,
        cluster_cells.hauls > coalesce(with_catch.unknown_hauls, 0) as is_known,
        if(is_known, cluster_cells.x - coalesce(with_catch.unknown_x, 0), 0) as x
    from with_catch
    full join linked using (series_id, cluster_cell)
    inner join cluster_cells using (cluster_cell)
    inner join series using (position, series_id)
),

grouped as (
    select
        series_id,
        cell,
        cluster_id,
        sum(is_whole_cluster::integer) as whole_clusters,
        sum(whole_x) as whole_x,
        sum(whole_x * whole_x) as whole_squares,
        {% for one in sums %}
            sum({{ one }}) as {{ one }},
            {% for other in sums if one <= other %}
                sum({{ one }} * {{ other }}) as {{ one }}_times_{{ other }},
            {% endfor %}
        {% endfor %}
        sum(is_known::integer) as clusters{{ largest }}
    from known
    group by series_id, cell, cluster_id
),

whole_clusters as (
    select
        cell,
        count(*) as clusters,
        sum(x) as x,
        sum(x * x) as x_times_x
    from cluster_cells
    where is_whole_cluster
    group by cell
),

-- The whole clusters that caught nothing are all of a cell's whole clusters, less those that are counted above.
parts as (
    select * exclude (whole_clusters, whole_x, whole_squares) from grouped
    union all by name
    select
        cells.series_id,
        whole_clusters.*
    from cells
    inner join whole_clusters using (cell)
    union all by name
    select
        series_id,
        cell,
        -whole_clusters as clusters,
        -whole_x as x,
        -whole_squares as x_times_x
    from grouped
    where whole_clusters > 0
)

select
    cells.* exclude (cell),
    parts.cluster_id,
    sum(columns('^(clusters|x|y|log_.*|.*_times_.*)$'))::double as "\1"{{ largest }}  -- noqa: RF05
from parts
inner join cells using (series_id, cell)
group by all
having sum(parts.clusters) > 0
