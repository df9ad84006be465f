{{ config(meta={'only_with': 'positions'}) }}

-- `bycatch.disclosure` defines the words atom, thin, claim and verdict.
-- The first half of the query finds the sums that the tables already show, and the second those that the maps would.

{% set has_rule = study_has('min_vessels is not null') %}
{% set series_year = '[analysis, species, disposition, year::varchar]' %}

with atoms as (select * from {{ ref('map_atoms') }}),

cells as (select * from {{ ref('int_analysis_cells') }} where status != 'filtered' and {{ study_has_positions() }}),

closures as ({{ closure_factors() }}),

unnamed_strata as (
    select distinct
        strata.analysis,
        strata.stratum_id
    from {{ ref('int_strata') }} as strata
    cross join {{ source('study', 'factors') }} as factors
    where
        strata.levels[factors.position] is not null
        and not {{ is_cleared('level', '[factors.factor, strata.levels[factors.position]]') }}
),

strata as (
    select
        analysis,
        estimates.series_id,
        estimates.year,
        stratum_id,
        estimates.estimate is not null as is_estimated,
        {{ is_cleared('annual', series_year) }} as shows_total,
        {{ is_cleared('stratum', series_year ~ ' || named.levels') }} and unnamed_strata.analysis is null as is_shown,
        {{ is_cleared('year', series_year) }} as shows_year
    from {{ ref('est_strata') }} as estimates
    inner join {{ ref('int_strata') }} as named using (analysis, stratum_id)  -- noqa: AL05
    left join unnamed_strata using (analysis, stratum_id)
    where {{ study_has('fleet_has_positions') }}
),

-- The tables show the logbook's effort in a stratum, in a year, in its estimated strata, and left out (stratum 0).
fleet_sums as (
    select distinct
        analysis,
        year,
        [stratum_id] as stratum_ids
    from strata
    where is_shown
    union
    select
        analysis,
        year,
        unnest([
            list(stratum_id order by stratum_id), list(stratum_id order by stratum_id) filter (where is_estimated), [0]
        ]) as stratum_ids
    from strata
    where shows_total
    group by analysis, series_id, year
),

table_cells as (
    select list(cells.cell_id order by cells.cell_id) as cell_ids
    from fleet_sums
    cross join unnest(fleet_sums.stratum_ids) as summed (stratum_id)
    inner join cells
        on
            fleet_sums.analysis = cells.analysis and fleet_sums.year = cells.year
            and summed.stratum_id = coalesce(cells.stratum_id, 0)
    where cells.input = 'fleet'
    group by fleet_sums.analysis, fleet_sums.year, fleet_sums.stratum_ids
    union
    -- Without `confidential`, the observed hauls of every year and stratum are shown.
    select list(cells.cell_id order by cells.cell_id) as cell_ids
    from cells
    inner join {{ source('study', 'analyses') }} as analyses using (analysis)
    where cells.input = 'hauls' and cells.status = 'used' and not {{ has_rule }}
    group by analysis, cells.year, rollup (if(analyses.kind = 'index', 0, cells.stratum_id))
),

summed_cells as (
    select
        row_number() over () as sum_id,
        unnest(cell_ids) as cell_id
    from table_cells
),

tables as (
    select list(distinct atoms.atom_id) as atom_ids
    from summed_cells
    inner join atoms using (cell_id)
    group by summed_cells.sum_id
    {% set verdicts, haul_claims = ref('disclosure_verdicts'), ref('haul_claims') %}
    {% set haul_atoms = ref('disclosure_atoms') %}
    {% if has_rule == 'true' %}
        union all
        select list(distinct atoms.atom_id) as atom_ids
        from (
            select distinct list_sort(unnest(claims.sets)) as haul_atom_ids
            from {{ haul_claims }} as claims
            inner join {{ verdicts }} as verdicts using (kind, claim_id)
            where verdicts.is_granted and {{ study_has_positions() }}
        ) as granted
        cross join unnest(granted.haul_atom_ids) as summed (atom_id)
        inner join {{ haul_atoms }} using (atom_id)
        inner join atoms using (cell_id, unknown_series)
        group by granted.haul_atom_ids
    {% endif %}
),

-- The series of a mapped analysis that have the same strata estimated and shown are settled together.
like_series as (
    select
        analysis,
        strata,
        list(series_id order by series_id) as series_ids
    from (
        select
            analysis,
            series_id,
            list(
                struct_pack(year, stratum_id, is_mappable := is_shown and shows_year) order by year, stratum_id
            ) as strata
        from strata
        semi join closures using (analysis)
        where is_estimated
        group by all
    ) as of_series
    group by all
),

predicted as (
    select
        cells.analysis,
        dense_rank() over (order by like_series.analysis, like_series.series_ids) as like_series_id,
        like_series.series_ids,
        cells.cell_id,
        estimated.stratum['is_mappable'] as is_mappable
    from like_series
    cross join unnest(like_series.strata) as estimated (stratum)
    inner join cells
        on
            like_series.analysis = cells.analysis and estimated.stratum['year'] = cells.year
            and estimated.stratum['stratum_id'] = cells.stratum_id
    where cells.input = 'fleet'
),

-- A cell's bycatch is a share of the estimate of each stratum that it reaches into, so it needs them all to be shown.
parts as (
    select
        atoms.*,
        predicted.analysis,
        predicted.series_ids,
        atoms.levels[closures.position] as season,
        bool_and(predicted.is_mappable) over same_cell as is_cell_mappable
    from predicted
    inner join atoms using (cell_id)
    inner join closures using (analysis)
    window same_cell as (partition by predicted.like_series_id, atoms.year, atoms.map_north, atoms.map_east)
),

observed as (
    select
        atoms.*,
        cells.analysis,
        atoms.levels[closures.position] as season
    from cells
    inner join closures using (analysis)
    inner join atoms using (cell_id)
    where atoms.input = 'hauls' and cells.status = 'used'
),

mappable as (
    select * from parts
    anti join {{ source('study', 'replaced_years') }} using (analysis, year)
    where is_cell_mappable
),

{% set sums = 'list(distinct atom_id) as atom_ids, sum(hauls) as hauls, sum(effort) as effort' %}
claims as (
    {% for kind, rows, keys in [
        ('whole', 'atoms', 'input'),
        ('closure whole', 'parts', 'analysis, series_ids'),
        ('effort', 'atoms', 'input, map_north, map_east, year'),
        ('effort', 'atoms', 'input, map_north, map_east'),
        ('bycatch', 'mappable', 'analysis, series_ids, map_north, map_east, year'),
        ('bycatch', 'mappable', 'analysis, series_ids, map_north, map_east'),
        ('bycatch hauls', 'observed', 'analysis, map_north, map_east, year'),
        ('closure hauls', 'observed', 'analysis, map_north, map_east, season'),
    ] %}
        select
            '{{ kind }}' as kind,
            {{ keys }},
            {{ sums }}
        from {{ rows }}
        group by all
        union all by name
    {% endfor %}
    select
        unnest(['closure rate', 'closure effort']) as kind,
        analysis,
        series_ids,
        season,
        map_north,
        map_east,
        {{ sums }},
        -- The rate is over all years. Less the maps of those that are shown, it would give the others.
        unnest([not bool_and(is_cell_mappable), false]) as is_barred
    from parts
    group by analysis, series_ids, season, map_north, map_east
    having bool_or(is_cell_mappable)
),

stacked as (
    select * from claims
    where map_north is not null or kind like '%whole'
    union all by name
    select
        'table' as kind,
        atom_ids
    from tables
)

select
    -- Each year's maps come before those of all years and the closures. The largest go first, so the least is lost.
    row_number() over (
        order by
            case
                when kind = 'table' then 0
                when kind like '%whole' then 1
                when year is null then 3
                else 2
            end,
            hauls desc, round(effort, 6) desc, len(atom_ids) asc, list_min(atom_ids) asc, kind asc, analysis asc,
            series_ids asc, year asc
    ) as claim_id,
    * replace (coalesce(is_barred, false) as is_barred),
    kind in ('bycatch', 'closure rate') as shows_rate
from stacked
