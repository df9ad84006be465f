{{ config(materialized='view') }}

with members as (
    select distinct
        series_id,
        disposition,
        is_summed,
        unnest(members) as species
    from {{ ref('int_series') }}
),

-- A blank amount, or catch with a blank disposition, makes the haul's total unknown. It is not a zero.
recorded as not materialized (
    select
        members.series_id,
        catch.haul_number,
        sum(if(members.is_summed or catch.disposition is not null, catch.amount, 0)) as known_amount,
        bool_or(catch.amount is null or (not members.is_summed and catch.disposition is null)) as is_unknown
    from {{ ref('stg_catch') }} as catch
    inner join members on catch.species = members.species
    where
        catch.amount is distinct from 0
        and (members.is_summed or catch.disposition is null or catch.disposition = members.disposition)
    group by members.series_id, catch.haul_number
),

-- A study that shares nothing out is spared the second grouping.
totals as (
    {% if study_shares_catch() == 'true' or not execute %}
        select
            series_id,
            haul_number,
            sum(known_amount) as known_amount,
            bool_or(is_unknown) as is_unknown
        from (select * from recorded union all by name select * from {{ ref('int_unidentified_catch') }})  -- noqa: LT11
        group by series_id, haul_number
    {% else %}
        select * from recorded
    {% endif %}
)

select
    totals.series_id,
    totals.haul_number,
    hauls.cell_id,
    hauls.effort,
    if(totals.is_unknown, null, totals.known_amount) as amount,
    totals.known_amount
from totals
inner join {{ ref('stg_hauls') }} as hauls on totals.haul_number = hauls.haul_number
