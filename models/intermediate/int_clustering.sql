{{ config(meta={'only_with': 'trips'}) }}

-- The design effect is the variance of the ratio estimate by trips over its variance by hauls (Kish 1965).

with hauls as (select * from {{ ref('int_analysis_hauls') }} where {{ study_has('has_trips') }}),

catch as (select * from {{ ref('int_haul_catch') }} where {{ study_has('has_trips') }}),

cells as (
    select
        *,
        catch / effort as rate
    from {{ ref('int_cells') }}
    where positive_hauls > 0 and effort > 0
),

-- Analyses that divide the same hauls in the same way share the work of the first of them.
divisions as (
    select
        analysis,
        min(analysis) over (partition by list((cell_id, stratum_id) order by cell_id)) as division
    from {{ ref('int_analysis_cells') }}
    where input = 'hauls' and status = 'used'
    group by analysis
),

-- A leg is the part of a trip in one year and stratum. Its hash is far quicker to group by than its text.
leg_hauls as (
    select
        hauls.analysis as division,
        hauls.haul_number,
        hauls.year,
        hauls.stratum_id,
        hauls.effort,
        hash(hauls.analysis, hauls.trip, hauls.year, hauls.stratum_id) as leg
    from hauls
    semi join divisions on hauls.analysis = divisions.division
),

legs as (
    select
        leg,
        any_value(division) as division,
        any_value(year) as year,
        any_value(stratum_id) as stratum_id,
        sum(effort) as effort
    from leg_hauls
    group by leg
),

leg_catch as (
    select
        leg_hauls.leg,
        catch.series_id,
        sum(catch.amount) as amount
    from catch
    inner join leg_hauls on catch.haul_number = leg_hauls.haul_number
    group by all
),

trip_efforts as (
    select
        division,
        year,
        stratum_id,
        count(*) as trips,
        sum(effort * effort) as effort_squares
    from legs
    group by all
),

trip_products as (
    select
        legs.division,
        leg_catch.series_id,
        legs.year,
        legs.stratum_id,
        sum(leg_catch.amount * leg_catch.amount) as catch_squares,
        sum(leg_catch.amount * legs.effort) as products
    from leg_catch
    inner join legs on leg_catch.leg = legs.leg
    group by all
),

variances as (
    select
        cells.analysis,
        cells.series_id,
        cells.year,
        cells.catch,
        cells.hauls > 1 and trip_efforts.trips = 1 as rests_on_one_trip,
        (
            trip_products.catch_squares - 2 * cells.rate * trip_products.products
            + cells.rate ^ 2 * trip_efforts.effort_squares
        ) * trip_efforts.trips / nullif(trip_efforts.trips - 1, 0) as by_trips,
        {{ residual_squares('cells', 'true', '1', 'cells.rate') }}
        * cells.hauls / nullif(cells.hauls - 1, 0) as by_hauls
    from cells
    inner join divisions using (analysis)
    inner join trip_efforts using (division, year, stratum_id)
    inner join trip_products using (division, series_id, year, stratum_id)
)

select
    analysis,
    series_id,
    sum(by_trips) / nullif(sum(if(by_trips is null, 0, by_hauls)), 0) as design_effect,
    sum(if(rests_on_one_trip, catch, 0)) / sum(catch) as one_trip_share,
    list({ 'year': year, 'by_trips': by_trips, 'by_hauls': by_hauls } order by year, by_trips, by_hauls)
    filter (where by_trips is not null) as cells
from variances
group by all
