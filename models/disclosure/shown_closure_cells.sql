{{ config(meta={'only_with': 'positions'}) }}

with cells as ({{ with_map_centre(ref('closure_cells')) }}),

closure_verdicts as (select * from {{ ref('map_verdicts') }} where kind like 'closure%'),

-- A share gives away the whole that it is a share of.
judged as (
    select
        verdicts.analysis,
        verdicts.species,
        verdicts.disposition,
        verdicts.map_north,
        verdicts.map_east,
        verdicts.season,
        bool_and(verdicts.is_enough) as is_listed,
        -- Without `confidential` only sums are guarded, and a rate is none.
        bool_and(verdicts.is_granted) or not {{ study_has('min_vessels is not null') }} as shows_rate,
        bool_and(verdicts.is_granted and wholes.is_granted) filter (where verdicts.kind = 'closure effort')
            as shows_shares
    from ({{ for_each_series('closure_verdicts') }}) as verdicts
    inner join closure_verdicts as wholes
        on
            wholes.kind = 'closure whole' and verdicts.analysis = wholes.analysis
            and verdicts.series_ids = wholes.series_ids
    where verdicts.kind in ('closure rate', 'closure effort')
    group by all
)

select
    cells.* exclude (map_north, map_east) replace (
        if(judged.shows_rate, cells.rate, null) as rate,
        if(judged.shows_shares, cells.effort_share, null) as effort_share,
        if(judged.shows_shares and judged.shows_rate, cells.bycatch_share, null) as bycatch_share,
        if(cells.observed_hauls = observed.hauls, cells.observed_hauls, null) as observed_hauls
    )
from cells
inner join judged
    on
        cells.analysis = judged.analysis and cells.species = judged.species and cells.disposition = judged.disposition
        and cells.map_north = judged.map_north and cells.map_east = judged.map_east
        and cells.season is not distinct from judged.season
left join closure_verdicts as observed
    on
        observed.kind = 'closure hauls' and observed.is_granted and cells.analysis = observed.analysis
        and cells.map_north = observed.map_north and cells.map_east = observed.map_east
        and cells.season is not distinct from observed.season
where judged.is_listed and {{ is_cleared('whole', '[cells.analysis, cells.species, cells.disposition]') }}
order by cells.analysis, cells.species, cells.disposition, cells.rank
