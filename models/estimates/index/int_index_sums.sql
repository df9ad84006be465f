-- The response is ln(rate + constant), where a delta-lognormal index has no constant. It is summed in classes 0.01
-- wide, which is all that the residual diagnostics need of single hauls. Hauls of unknown catch have no class.

with indices as (
    select
        analysis,
        clusters,
        coalesce(json_extract(keys, 'constant')::double, 0) as added
    from {{ source('study', 'analyses') }}
    where family = 'index' and {{ study_has_family('index') }}
),

responses as (
    select
        analysis,
        catch.series_id,
        catch.year,
        catch.stratum_id,
        if(indices.clusters = 'haul', 0, {{ cluster_id('catch', 'indices') }}) as cluster_id,
        catch.amount / catch.effort as rate,
        if(catch.amount > 0, ln(rate + indices.added), null) as response
    from {{ ref('int_analysis_catch') }} as catch
    inner join indices using (analysis)
    where catch.amount > 0 or catch.amount is null
)

select
    analysis,
    series_id,
    year,
    stratum_id,
    cluster_id,
    round(response * 100)::integer as response_class,
    count(*) as hauls,
    sum(rate) as rate_sum,
    avg(response) as mean_response,
    var_pop(response) * count(*) as ss_response
from responses
group by all
union all by name
-- With clusters, these rows of no series count all of a cluster's hauls in each cell.
select
    analysis,
    hauls.year,
    hauls.stratum_id,
    {{ cluster_id('hauls', 'indices') }} as cluster_id,
    count(*) as hauls
from {{ ref('int_analysis_hauls') }} as hauls
inner join indices using (analysis)
where {{ study_has_clusters("family = 'index'") }} and indices.clusters != 'haul'
group by all
