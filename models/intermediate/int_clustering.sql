-- One row a series of an analysis, where the study has trips: how alike a trip's hauls are.
-- The design effect is the variance of the ratio estimate by trips over its variance by hauls (Kish 1965).

with trips as (select * from {{ ref('int_trips') }} where {{ study_has('has_trips') }}),

trip_catch as (select * from {{ ref('int_trip_catch') }} where {{ study_has('has_trips') }}),

cells as (
    select
        *,
        catch / effort as rate
    from {{ ref('int_cells') }}
    where positive_hauls > 0
),

trip_efforts as (
    select
        analysis,
        year,
        stratum_id,
        count(*) as trips,
        sum(effort * effort) as effort_squares
    from trips
    group by all
),

trip_products as (
    select
        analysis,
        trip_catch.series_id,
        year,
        stratum_id,
        sum(trip_catch.catch * trip_catch.catch) as catch_squares,
        sum(trip_catch.catch * trips.effort) as products
    from trip_catch
    inner join trips using (analysis, trip, year, stratum_id)
    group by all
),

variances as (
    select
        cells.analysis,
        cells.series_id,
        cells.catch,
        cells.hauls > 1 and trip_efforts.trips = 1 as rests_on_one_trip,
        (
            trip_products.catch_squares - 2 * cells.rate * trip_products.products
            + cells.rate ^ 2 * trip_efforts.effort_squares
        ) * trip_efforts.trips / nullif(trip_efforts.trips - 1, 0) as by_trips,
        {{ residual_squares('cells', 'true', '1', 'cells.rate') }}
        * cells.hauls / nullif(cells.hauls - 1, 0) as by_hauls
    from cells
    inner join trip_efforts using (analysis, year, stratum_id)
    inner join trip_products using (analysis, series_id, year, stratum_id)
)

select
    analysis,
    series_id,
    sum(by_trips) / nullif(sum(if(by_trips is null, 0, by_hauls)), 0) as design_effect,
    sum(if(rests_on_one_trip, catch, 0)) / sum(catch) as one_trip_share
from variances
group by all
