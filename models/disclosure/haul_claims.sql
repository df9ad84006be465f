{{ config(meta={'only_with': 'confidentiality'}) }}

-- `bycatch.disclosure` defines the words atom, thin, claim and verdict.
-- The query first finds the atoms behind each rate and total. `claims` then lists them for each kind of figure.

{% set min_vessels = '(select min_vessels from ' ~ source('study', 'settings') ~ ')' %}

with atoms as (select * from {{ ref('disclosure_atoms') }} where made_of = 'hauls'),

cells as (select * from {{ ref('int_analysis_cells') }}),

analyses as (
    select
        * exclude (species, kind),
        kind = 'index' as is_index
    from {{ source('study', 'analyses') }}
),

strata as (
    select
        *,
        -- With a `dataset`, several of the hauls' strata lie in one of the fleet's.
        list_select(levels, analyses.strata) as fleet_levels
    from {{ ref('int_strata') }}
    inner join analyses using (analysis)
),

unknown as (
    select
        series.series_id,
        list(atoms.atom_id order by atoms.atom_id) as atom_ids
    from atoms, unnest(atoms.unknown_series) as series (series_id)
    group by all
),

-- The series of an analysis that use the same hauls are settled together, as the first of them.
like_series as (
    select
        series.analysis,
        min(series_id) as series_id,
        list(series_id) as series_ids,
        list_sort(series.unrecorded_years) as left_out_years
    from {{ ref('int_series') }} as series
    left join unknown using (series_id)
    group by series.analysis, left_out_years, unknown.atom_ids, series.unidentified
),

-- A series has these atoms in each year and stratum, in each year (NULL stratum), and in all (NULL year).
observed as (
    select
        analysis,
        like_series.series_id,
        cells.year,
        cells.stratum_id,
        list(atoms.atom_id) as atom_ids,
        list_unique(flatten(list(atoms.vessels))) as vessels
    from like_series
    inner join cells using (analysis)
    inner join atoms using (cell_id)
    where
        cells.status = 'used' and not list_contains(atoms.unknown_series, like_series.series_id)
        and not list_contains(like_series.left_out_years, cells.year)
    group by analysis, like_series.series_id, rollup (cells.year, cells.stratum_id)
),

years as (select * from observed where stratum_id is null),

all_years as (select * exclude (year, stratum_id) from observed where year is null),

-- A model adds to its estimate the catch of hauls that it cannot use. Where only part of a haul's catch is known, it
-- adds that part to its lower bound.
left_out as (
    select distinct
        like_series.analysis,
        like_series.series_id,
        unusable.year,
        unusable.levels,
        atoms.atom_id,
        list_contains(atoms.unknown_series, unusable.series_id) as is_unknown
    from {{ ref('int_model_left_out') }} as unusable
    inner join like_series
        on unusable.analysis = like_series.analysis and list_contains(like_series.series_ids, unusable.series_id)
    inner join atoms using (cell_id)
    where if(is_unknown, unusable.catch_on_unknown_hauls, unusable.hauls) > 0
),

left_out_years as (
    select
        analysis,
        series_id,
        year,
        list(atom_id) filter (where not is_unknown) as added,
        list(atom_id) filter (where is_unknown) as partly_known
    from left_out
    group by all
),

-- A fleet stratum takes its rate from the observed cells of its pool, or under a model from its own.
rate_atoms as (
    select observed.* replace (chosen.year as year, chosen.stratum_id as stratum_id)
    from {{ ref('fit_design') }} as chosen
    inner join {{ ref('fit_design') }} as pool using (pool_id)
    inner join observed
        on
            chosen.analysis = observed.analysis and chosen.series_id = observed.series_id
            and pool.year = observed.year and pool.stratum_id = observed.stratum_id
    where chosen.result = 'stratum' and pool.result = 'pool'
    union all
    select observed.* replace (same.stratum_id as stratum_id) from observed
    inner join strata using (analysis, stratum_id)
    inner join strata as same using (analysis, fleet_levels)
    where strata.is_model
    union all by name
    select
        analysis,
        left_out.series_id,
        left_out.year,
        strata.stratum_id,
        list(left_out.atom_id) as atom_ids
    from left_out
    inner join strata using (analysis)
    where not left_out.is_unknown and {{ may_be_alike('left_out.levels', 'strata.levels') }}
    group by all
),

observed_efforts as (
    select
        analysis,
        sums.series_id,
        sums.year,
        same.stratum_id,
        sum(sums.effort) as effort
    from {{ ref('int_cells') }} as sums
    inner join strata using (analysis, stratum_id)
    inner join strata as same using (analysis, fleet_levels)
    group by all
),

-- A year whose every logbook row was filtered or left out has a NULL stratum.
fleet as (
    select
        analysis,
        series_id,
        year,
        stratum_id,
        fleet_strata.fleet_effort > 0 as is_fished,
        coalesce(observed_efforts.effort >= 0.99 * fleet_strata.fleet_effort, false) as is_fully_observed,
        coalesce(list_sort(flatten(list(rate_atoms.atom_ids))), []) as atom_ids
    from (select distinct analysis, year from cells where input = 'fleet') as logged  -- noqa: LT09, ST05
    inner join like_series using (analysis)
    left join {{ ref('int_fleet_strata') }} as fleet_strata using (analysis, year)
    left join rate_atoms using (analysis, series_id, year, stratum_id)
    left join observed_efforts using (analysis, series_id, year, stratum_id)
    where year is not null
    group by analysis, series_id, year, stratum_id, is_fished, is_fully_observed
),

-- A model's unobserved stratum takes its rate from the hauls of its levels elsewhere, and those may be thin.
thin_sources as (
    select
        analysis,
        series_id,
        fleet.year,
        fleet.stratum_id,
        list(thin_terms.atom_ids) as thin_sets,
        list_unique(flatten(list(thin_terms.vessels))) as vessels
    from fleet
    inner join strata using (analysis, stratum_id)
    inner join {{ ref('thin_terms') }} as thin_terms using (analysis, series_id)
    where
        fleet.is_fished and len(fleet.atom_ids) = 0 and coalesce(thin_terms.term_year = fleet.year, true)
        and {{ bears_on('thin_terms.term_levels', 'strata.levels') }}
    group by analysis, series_id, fleet.year, rollup (fleet.stratum_id)
),

-- A year's total less its observed strata leaves the sum of its unobserved ones, so that too must not be thin.
thin_years as (
    select * exclude (stratum_id) from thin_sources
    where stratum_id is null and vessels < {{ min_vessels }}
),

-- An index's map, or its centre, gives the rate of each level on its grid.
thin_grids as (
    select
        analysis,
        series_id,
        years.year,
        list(distinct thin_terms.atom_ids) as thin_sets
    from years
    inner join {{ ref('thin_terms') }} as thin_terms using (analysis, series_id)
    inner join (select distinct analysis, levels from {{ ref('int_model_grid') }}) as grid  -- noqa: LT09, ST05
        using (analysis)
    where coalesce(thin_terms.term_year = years.year, true) and {{ bears_on('thin_terms.term_levels', 'grid.levels') }}
    group by all
),

-- A rate that serves several years, each with its own effort, can be solved for from their totals.
rates as (
    select
        *,
        count(distinct if(is_fished, year, null)) over (partition by analysis, series_id, atom_ids) > 1 as is_shared
    from fleet
),

totals as (
    select
        analysis,
        series_id,
        year,
        coalesce(list(distinct atom_ids) filter (where is_fished and is_shared), []) as shared,
        coalesce(list_distinct(flatten(list(atom_ids) filter (where is_fished and not is_shared))), []) as own,
        flatten(list(atom_ids) filter (where is_fished and is_fully_observed)) as fully_observed,
        flatten(list(atom_ids) filter (where is_fished and not is_fully_observed)) as raised
    from rates
    group by all
),

plans as (
    select distinct
        series.analysis,
        like_series.series_id,
        planning.rate_first_year,
        planning.rate_last_year
    from {{ ref('coverage_planning') }} as planning
    inner join {{ ref('int_series') }} as series using (analysis, species, disposition)
    inner join like_series
        on series.analysis = like_series.analysis and list_contains(like_series.series_ids, series.series_id)
),

blank_parts as (
    select distinct
        year,
        unnest(list_append(blank_catch, null)) as part
    from atoms
),

-- A haul adds nothing to a species' catch in a year if its amount is blank, or if it has no id to join catch to.
uncounted as (
    select
        atoms.year,
        list(atoms.atom_id) filter (where list_contains(atoms.blank_catch, parts.part) or not base_cells.has_id)
            as atom_ids
    from atoms
    inner join {{ ref('int_base_cells') }} as base_cells using (cell_id)
    inner join blank_parts as parts on atoms.year = parts.year
    group by atoms.year, parts.part
),

claims as (
    select
        analysis,
        series_id,
        totals.year,
        unnest(['year', 'counts']) as kind,
        unnest([
            -- A model's lower bound may be all of the catch that was seen, even in strata that the logbook lacks.
            totals.shared || [totals.own]
            || if(analyses.is_model, [list_concat(years.atom_ids, unusable.added), unusable.partly_known], [])
            || coalesce(thin_years.thin_sets, [])
            -- Without an effect for each year, a model's residuals add up to zero only over all of them.
            || if((analyses.keys ->> 'year_effect') in ('none', 'linear'), [all_years.atom_ids], []),
            [if(analyses.years = 'annual', years.atom_ids, all_years.atom_ids)]
        ]) as sets,
        -- A fully observed stratum adds nothing to the estimate less the observed catch.
        unnest([[list_filter(totals.fully_observed, lambda atom: not list_contains(totals.raised, atom))], []])
            as blanks
    from totals
    left join thin_years using (analysis, series_id, year)
    inner join analyses using (analysis)
    left join years using (analysis, series_id, year)
    left join left_out_years as unusable using (analysis, series_id, year)
    left join all_years using (analysis, series_id)
    union all by name
    select
        plans.analysis,
        plans.series_id,
        'plan' as kind,
        [plans.rate_first_year::varchar, plans.rate_last_year::varchar] as span,
        [flatten(list(years.atom_ids))] as sets
    from plans
    inner join years using (analysis, series_id)
    where years.year between plans.rate_first_year and plans.rate_last_year
    group by all
    union all by name
    select
        like_series.* exclude (series_ids, left_out_years),
        'whole' as kind,
        [all_years.atom_ids] as sets
    from like_series
    left join all_years using (analysis, series_id)
    union all by name
    select
        observed.* exclude (atom_ids, vessels),
        if(analyses.is_index, 'year', 'rate') as kind,
        [observed.atom_ids] as sets
    from observed
    inner join analyses using (analysis)
    where observed.year is not null and analyses.is_index = (observed.stratum_id is null)
    union all by name
    select
        analysis,
        series_id,
        year,
        'grid' as kind,
        list_concat([years.atom_ids], thin_grids.thin_sets) as sets
    from years
    inner join analyses using (analysis)
    left join thin_grids using (analysis, series_id, year)
    where analyses.uses_grid and year is not null
    union all by name
    select
        analysis,
        series_id,
        year,
        stratum_id,
        'stratum' as kind,
        list_concat([fleet.atom_ids], thin_sources.thin_sets) as sets
    from fleet
    left join thin_sources using (analysis, series_id, year, stratum_id)
    where stratum_id is not null
    union all by name
    select
        year,
        'composition' as kind,
        [list(atom_id)] as sets,
        (select list(uncounted.atom_ids) from uncounted where uncounted.year = atoms.year) as blanks,
        min(cell_id) as first_cell
    from atoms
    where year is not null
    group by year
),

used_atoms as (
    select
        cells.analysis,
        cells.year,
        cells.stratum_id,
        list(atoms.atom_id) as atom_ids
    from cells
    inner join atoms using (cell_id)
    where cells.status = 'used'
    group by all
),

-- A share of unidentified catch is measured on the source atoms, and applied to the target atoms.
share_targets as (
    select
        series_id,
        share_id,
        list_sort(flatten(list(used_atoms.atom_ids))) as target_atoms
    from {{ ref('int_shares') }}
    inner join used_atoms using (analysis, year, stratum_id)
    group by all
),

-- A year with none of the named species is known to have none, so its vessels hide nothing.
share_sources as (
    select
        series_id,
        share_id,
        list_sort(flatten(list(used_atoms.atom_ids))) as source_atoms
    from (select distinct analysis, series_id, unidentified, year from {{ ref('int_identified_catch') }})  -- noqa: LT09
    inner join {{ ref('int_share_sources') }} using (analysis, unidentified, year)
    inner join used_atoms using (analysis, year, stratum_id)
    group by all
),

-- A figure that holds a share gives the share away, wherever its source atoms are.
shares as (
    select
        like_series.series_id,
        list(distinct struct_pack(target_atoms, source_atoms)) as shares
    from share_targets
    inner join share_sources using (series_id, share_id)
    inner join like_series on list_contains(like_series.series_ids, share_targets.series_id)
    group by all
),

numbered as (
    select
        row_number() over (order by first_cell, analyses.position, series_id, kind, year, stratum_id, span) as claim_id,
        claims.kind,
        analysis,
        like_series.series_ids,
        list_concat(list_distinct([claims.year::varchar]), strata.levels, claims.span) as figure,
        list_concat(
            list_filter(claims.sets, lambda atom_ids: len(atom_ids) > 0),
            list_transform(
                list_filter(shares.shares, lambda each: list_has_any(each['target_atoms'], flatten(claims.sets))),
                lambda each: each['source_atoms']
            )
        ) as sets,
        list_filter(claims.blanks, lambda atom_ids: len(atom_ids) > 0) as blanks,
        -- Estimates matter more than their details, so they are settled first.
        case claims.kind
            when 'year' then 0 when 'counts' then 1 when 'composition' then 1 when 'whole' then 2 when 'plan' then 4
            else 3
        end as rank,
        claims.year,
        analyses.is_model
    from claims
    left join analyses using (analysis)
    left join like_series using (analysis, series_id)
    left join all_years using (analysis, series_id)
    left join shares using (series_id)
    left join strata using (analysis, stratum_id)
    -- A model reaches every year and stratum from all of its hauls, so they must be enough.
    where
        claims.kind = 'composition' or not analyses.is_model
        or all_years.vessels >= {{ min_vessels }}
)

select
    * exclude (year, is_model),
    -- A model's figure for an unobserved stratum carries its year's effect, so it goes with the year.
    if(
        kind = 'stratum' and len(sets) = 0 and is_model,
        max(if(kind = 'year', claim_id, null)) over (partition by analysis, series_ids, year), null
    ) as needs
from numbered
where {{ study_has('min_vessels is not null') }}
