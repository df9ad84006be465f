-- What `stats.design_effect` needs: sums of squares and products of catch and effort, over hauls and over trips.

-- Analyses that divide the same hauls in the same way share the work of the first of them.
with divisions as (
    select
        analysis,
        min(analysis) over (partition by list((cell_id, stratum_id) order by cell_id)) as division
    from {{ ref('int_analysis_cells') }}
    where input = 'hauls' and status = 'used'
    group by analysis
),

-- A trip counts once in each year and stratum that it fished. A hash is far quicker to group by than its text.
trip_hauls as (
    select
        hauls.analysis as division,
        hauls.haul_number,
        hauls.year,
        hauls.stratum_id,
        hauls.effort,
        hash(hauls.analysis, hauls.trip, hauls.year, hauls.stratum_id) as trip_stratum
    from {{ ref('int_analysis_hauls') }} as hauls
    semi join divisions on hauls.analysis = divisions.division
    where {{ study_has('has_trips') }}
),

trip_strata as (
    select
        trip_stratum,
        any_value(division) as division,
        any_value(year) as year,
        any_value(stratum_id) as stratum_id,
        sum(effort) as effort
    from trip_hauls
    group by trip_stratum
),

trip_catch as (
    select
        trip_hauls.trip_stratum,
        catch.series_id,
        sum(catch.amount) as amount
    from {{ ref('int_haul_catch') }} as catch
    inner join trip_hauls on catch.haul_number = trip_hauls.haul_number
    group by all
),

effort_sums as (
    select
        division,
        year,
        stratum_id,
        count(*) as trips,
        sum(effort * effort) as effort_squares
    from trip_strata
    group by all
),

catch_sums as (
    select
        trip_strata.division,
        trip_catch.series_id,
        trip_strata.year,
        trip_strata.stratum_id,
        sum(trip_catch.amount * trip_catch.amount) as catch_squares,
        sum(trip_catch.amount * trip_strata.effort) as products
    from trip_catch
    inner join trip_strata on trip_catch.trip_stratum = trip_strata.trip_stratum
    group by all
)

select
    cells.analysis,
    cells.series_id,
    cells.year,
    cells.stratum_id,
    cells.catch,
    cells.effort,
    cells.hauls,
    cells.ss_catch + cells.positive_hauls * cells.mean_catch ^ 2 as haul_catch_squares,
    cells.sp_catch_effort + cells.positive_hauls * cells.mean_catch * cells.mean_effort as haul_products,
    cells.effort_squares as haul_effort_squares,
    effort_sums.trips,
    catch_sums.catch_squares as trip_catch_squares,
    catch_sums.products as trip_products,
    effort_sums.effort_squares as trip_effort_squares
from {{ ref('int_cells') }} as cells
inner join divisions using (analysis)
inner join effort_sums using (division, year, stratum_id)
inner join catch_sums using (division, series_id, year, stratum_id)
where cells.positive_hauls > 0 and cells.effort > 0
