-- Published as a view, so it reads only what is published, and holds only SQL that DuckDB 1.2 knows.

with hauls as not materialized (
    select
        hauls.*,
        cells.analysis,
        cells.stratum_id,
        cells.stratum
    from {{ ref('stg_hauls') }} as hauls
    inner join {{ ref('trace_base_cells') }} as cells
        on {{ same_base_cell('hauls', 'cells') }} and hauls.has_id = cells.has_id and hauls.has_trip = cells.has_trip
    where hauls.effort is not null and cells.input = 'hauls' and cells.status = 'used'
),

records as (select * from {{ ref('stg_catch') }} where amount is distinct from 0),

series as (select * from {{ ref('trace_series') }}),

members as (
    select
        *,
        unnest(list_concat(members, unidentified)) as member_species
    from series
),

shares as (
    select
        shares.*,
        hauls.haul_number
    from hauls
    inner join {{ ref('trace_shares') }} as shares using (analysis, year, stratum_id)
    where shares.share > 0
),

totals as (
    select
        members.analysis,
        members.species,
        members.disposition,
        records.haul_number,
        sum(records.amount * coalesce(shares.share, 1)) as catch,
        bool_or(records.amount is null or (not members.is_summed and records.disposition is null)) as is_unknown,
        list(struct_pack(file := records.file, "row" := records.row)) as catch_rows
    from records
    inner join members on records.species = members.member_species
    left join shares
        on
            members.analysis = shares.analysis and members.species = shares.species
            and members.disposition = shares.disposition and members.member_species = shares.unidentified
            and records.haul_number = shares.haul_number
    where
        (members.is_summed or records.disposition is null or records.disposition = members.disposition)
        and (shares.share is not null or list_contains(members.members, records.species))
    group by all
)

select
    series.analysis,
    series.species,
    series.disposition,
    hauls.year,
    hauls.stratum_id,
    hauls.stratum,
    hauls.haul_number,
    hauls.haul_id,
    hauls.file,
    hauls.row,
    hauls.effort,
    coalesce(totals.catch, 0) as catch,
    totals.catch_rows,
    hauls.sampling_weight,
    hauls.share_sampled
from hauls
inner join series using (analysis)
left join totals using (analysis, species, disposition, haul_number)
where not list_contains(series.unrecorded_years, hauls.year) and totals.is_unknown is not true
