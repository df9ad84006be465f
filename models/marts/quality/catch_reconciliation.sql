with series as (select * from {{ ref('int_series') }}),

species_totals as (
    select
        species,
        disposition,
        sum(amount) as amount,
        sum(if(haul_number is null, amount, 0)) as without_haul
    from {{ ref('stg_catch') }}
    group by all
),

-- Each part of this union gives some of a series' amounts.
amounts as (
    select
        series.analysis,
        series.series_id,
        species_totals.amount as catch_read,
        species_totals.without_haul
    from series
    inner join species_totals on list_contains(series.members, species_totals.species)
    where series.is_summed or series.disposition = species_totals.disposition
    union all by name
    select
        series.analysis,
        series.series_id,
        cells.status = 'filtered' or coalesce(list_contains(series.unrecorded_years, cells.year), false) as is_filtered,
        sums.catch_on_unknown_hauls + if(is_filtered or cells.status = 'incomplete', sums.catch, 0) as set_aside
    from {{ ref('int_series_cells') }} as sums
    inner join {{ ref('int_analysis_cells') }} as cells on sums.cell_id = cells.cell_id
    inner join series on cells.analysis = series.analysis and sums.series_id = series.series_id
    union all by name
    select
        analysis,
        series_id,
        catch as used
    from {{ ref('int_cells') }}
    union all by name
    select
        analysis,
        series_id,
        shared,
        shared_on_unknown_hauls
    from {{ ref('int_shared_cells') }}
),

-- An unidentified name is no series, but its catch is accounted for all the same.
sharers as (
    select distinct
        analysis,
        unnest(unidentified) as species,
        disposition,
        is_summed
    from series
),

unidentified as (
    select
        sharers.analysis,
        sharers.species,
        sharers.disposition,
        catch.amount,
        case
            when cells.status = 'filtered' then 'filtered'
            when exists (
                select 1 from {{ ref('int_unrecorded') }} as gaps
                where
                    gaps.year = hauls.year and coalesce(gaps.species = sharers.species, true)
                    and (sharers.is_summed or coalesce(gaps.disposition = sharers.disposition, true))
            ) then 'filtered'
            else coalesce(cells.status, 'incomplete')
        end as status
    from sharers
    anti join series using (analysis, species)
    inner join {{ ref('stg_catch') }} as catch on sharers.species = catch.species
    left join {{ ref('stg_hauls') }} as hauls on catch.haul_number = hauls.haul_number
    left join {{ ref('int_analysis_cells') }} as cells
        on sharers.analysis = cells.analysis and hauls.cell_id = cells.cell_id
    where (sharers.is_summed or sharers.disposition = catch.disposition) and {{ study_shares_catch() }}
)

select
    analysis,
    series.species,
    series.disposition,
    coalesce(sum(amounts.catch_read), 0) as catch_read,
    coalesce({{ without_shared('sum(used)', 'sum(shared)') }}, 0) as catch_used,
    coalesce(sum(amounts.set_aside) filter (where amounts.is_filtered), 0) as catch_filtered,
    coalesce({{ without_shared('sum(set_aside) filter (where not is_filtered)', 'sum(shared_on_unknown_hauls)') }}, 0)
    + coalesce(sum(amounts.without_haul), 0) as catch_incomplete,
    coalesce(sum(amounts.shared), 0) as catch_from_unidentified
from series
left join amounts using (analysis, series_id)
group by all
union all
select
    analysis,
    species,
    disposition,
    coalesce(sum(amount), 0) as catch_read,
    coalesce(sum(amount) filter (where status = 'used'), 0) as catch_used,
    coalesce(sum(amount) filter (where status = 'filtered'), 0) as catch_filtered,
    coalesce(sum(amount) filter (where status = 'incomplete'), 0) as catch_incomplete,
    0 as catch_from_unidentified
from unidentified
group by all
order by analysis, species, disposition
