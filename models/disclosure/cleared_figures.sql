{{ config(meta={'only_with': 'confidentiality'}) }}

-- Whatever is not here is withheld. A figure is cleared if its own claim was granted, or if it is made only from
-- figures that are cleared.
{% for mart in method_models('marts') %}
-- depends_on: {{ ref(mart) }}
{% endfor %}

with verdicts as (select * from {{ ref('disclosure_verdicts') }}),

series as (select * from {{ ref('int_series') }}),

bycatch as (select * from {{ ref('annual_bycatch') }}),

-- A scaled analysis gives away what its origin does.
analyses as (
    select
        analysis,
        coalesce(scaled_from, analysis) as origin
    from {{ source('study', 'analyses') }}
),

granted as (
    select
        verdicts.kind,
        [analyses.analysis, verdicts.species, verdicts.disposition] || verdicts.figure as figure
    from ({{ for_each_series('verdicts') }}) as verdicts
    inner join analyses on verdicts.analysis = analyses.origin
    where verdicts.is_granted
    union all
    select
        kind,
        figure
    from verdicts
    where is_granted and analysis is null
),

-- A replaced year is a mean of others, and would give away any one of them that is withheld.
annual as (
    select
        'annual' as kind,
        [analysis, species, disposition, bycatch.year::varchar] as figure
    from bycatch
    left join {{ source('study', 'replaced_years') }} as span using (analysis, year)
    inner join bycatch as source using (analysis, species, disposition)
    left join granted
        on granted.kind = 'year' and granted.figure = [analysis, species, disposition, source.year::varchar]
    where
        not source.replaced
        and if(bycatch.replaced, source.year between span.first_year and span.last_year, source.year = bycatch.year)
    group by all
    having count(granted.kind) = count(*)
),

-- A mean weight is named by its analysis, species or group, and year. It is withheld if that of any member is.
refused_weights as (
    select [analyses.analysis, series.species, verdicts.figure[2]] as figure
    from verdicts
    inner join analyses on verdicts.figure[4] = analyses.origin
    inner join series on analyses.origin = series.analysis and list_contains(series.members, verdicts.figure[1])
    where verdicts.kind = 'weight' and not verdicts.is_granted
),

-- A sum is shown only if all of its terms are, so it gives away nothing new.
withheld_years as (
    select bycatch.* from bycatch
    anti join annual on [analysis, species, disposition, bycatch.year::varchar] = annual.figure
    where bycatch.estimate is not null
),

-- The effort of a level that cuts across strata is in no other figure, and may be one vessel's.
levels as (
    select
        analyses.analysis,
        series.species,
        series.disposition,
        parts.year,
        parts.factor,
        parts.level,
        parts.has_mortality,
        bool_and(granted.kind is not null and strata.levels[factors.position] is not null) as is_cleared
    from {{ ref('int_fleet_parts') }} as parts
    inner join {{ ref('int_strata') }} as strata using (analysis, stratum_id)
    inner join series using (analysis)
    inner join {{ source('study', 'factors') }} as factors using (factor)
    inner join analyses on parts.analysis = analyses.origin
    left join granted
        on
            granted.kind = 'stratum'
            and granted.figure
            = [analyses.analysis, series.species, series.disposition, parts.year::varchar] || strata.levels
    group by all
),

withheld_levels as (
    select levels.* replace (terms.year as year) from {{ ref('est_terms') }} as terms
    inner join series on terms.origin = series.analysis and terms.series_id = series.series_id
    inner join levels
        on
            terms.analysis = levels.analysis and series.species = levels.species
            and series.disposition = levels.disposition and terms.source_year = levels.year
    where terms.by_level and levels.has_mortality and not levels.is_cleared
),

sums as (
    select
        'subtotal' as kind,
        [analysis, species, disposition, year::varchar, factor, level] as figure
    from levels
    where is_cleared
    union all
    select
        'period' as kind,
        [periods.analysis, periods.species, periods.disposition, periods.period] as figure
    from {{ ref('period_bycatch') }} as periods
    anti join withheld_years as years
        on
            periods.analysis = years.analysis and periods.species = years.species
            and periods.disposition = years.disposition and years.year between periods.first_year and periods.last_year
    union all
    select
        case
            when totals.limit_name is not null then 'limit'
            when totals.period is not null then 'period_deaths'
            else 'deaths'
        end as kind,
        [totals.analysis, totals.species] || if(
            totals.limit_name is null,
            [coalesce(totals.period, totals.year::varchar)],
            [totals.limit_name, totals.year::varchar]
        ) as figure
    from {{ ref('est_totals') }} as totals
    {% for withheld in ['withheld_years', 'withheld_levels'] %}
        anti join {{ withheld }}
            on
                totals.analysis = {{ withheld }}.analysis and totals.species = {{ withheld }}.species
                and list_contains(totals.counted, {{ withheld }}.disposition)
                and {{ withheld }}.year between totals.first_year and totals.last_year
                {{ 'and totals.by_level' if loop.last }}
    {% endfor %}
),

closures as ({{ closure_factors() }}),

-- A closure curve moves in steps no smaller than the logbook's effort in one map cell, season and year.
closable as (
    select
        cells.analysis,
        year,
        atoms.map_north,
        atoms.map_east,
        sum(atoms.effort) as effort,
        list_distinct(flatten(list(coalesce(atoms.rate_vessels, atoms.vessels)))) as vessels
    from {{ ref('map_atoms') }} as atoms
    inner join {{ ref('int_analysis_cells') }} as cells using (input, cell_id, year)
    inner join closures using (analysis)
    where input = 'fleet' and cells.status = 'used' and atoms.map_north is not null
    group by cells.analysis, year, atoms.map_north, atoms.map_east, atoms.levels[closures.position]
),

-- A step has a share of the effort (NULL species), and of each series' bycatch. Its bycatch reveals a catch only if the
-- cell was observed.
steps as (
    select
        * exclude (amount),
        amount / nullif(sum(amount) over (partition by analysis, species, disposition), 0) as share
    from (
        select
            analysis,
            vessels,
            true as is_revealing,
            effort as amount
        from closable
        union all by name
        select
            analysis,
            mapped.species,
            mapped.disposition,
            closable.vessels,
            mapped.observed_hauls > 0 as is_revealing,
            mapped.estimate * closable.effort / nullif(mapped.fleet_effort, 0) as amount
        from closable
        inner join ({{ with_map_centre(ref('bycatch_map')) }}) as mapped using (analysis, year, map_north, map_east)
    ) as amounts
),

-- These are the largest shares of single vessels in thin steps, for one vessel fewer than `min_vessels`. The steps with
-- no known vessel are always counted, under NULL.
thin_shares as (
    select
        -- A share of the effort is named by its analysis alone.
        list_filter([analysis, species, disposition], lambda name: name is not null) as figure,
        own.vessel,
        sum(steps.share) as thin_share
    from steps
    cross join unnest(if(len(steps.vessels) = 0, [null], steps.vessels)) as own (vessel)
    cross join {{ source('study', 'settings') }} as settings
    where steps.is_revealing and len(steps.vessels) < settings.min_vessels
    group by figure, own.vessel, settings.min_vessels
    window same_sum as (partition by figure)
    qualify
        row_number() over (same_sum order by own.vessel is null desc, thin_share desc)
        < settings.min_vessels + count(*) filter (where own.vessel is null) over same_sum
),

revealing_curves as (select figure from thin_shares group by figure having sum(thin_share) >= 0.01),

-- A curve's points are sums of cells that no table names, so they cannot be judged as a map's are. It is rounded to
-- 1%, and shown if too few vessels could not account for as much.
curves as (
    select [analysis, species, disposition] as figure
    from {{ ref('est_strata') }} as estimates
    inner join {{ ref('int_strata') }} as strata using (analysis, stratum_id)
    semi join closable using (analysis)
    left join granted
        on
            granted.kind = 'stratum'
            and granted.figure = [analysis, species, disposition, estimates.year::varchar] || strata.levels
    where
        estimates.estimate is not null
        and not exists (
            select 1 from revealing_curves as revealing
            where
                revealing.figure
                in ([estimates.analysis], [estimates.analysis, estimates.species, estimates.disposition])
        )
    group by all
    having count(granted.kind) = count(*)
),

cleared as (
    select * from sums
    union all
    select * replace ('curve' as kind) from granted
    where kind = 'whole' and figure in (select curves.figure from curves)
    union all
    select * from granted
    where kind not in ('weight', 'total')
    union all
    select * from annual
    union all
    select * replace ('weight' as kind) from annual
    anti join refused_weights on list_select(annual.figure, [1, 2, 4]) = refused_weights.figure
    union all
    -- A trend needs the mean of every year.
    select
        'trend' as kind,
        list_select(figure, [1, 3, 4, 5]) as figure
    from verdicts
    where verdicts.kind = 'mean'
    group by all
    having bool_and(is_granted)
    union all
    -- A level with few vessels may be a vessel's own name.
    select
        'level' as kind,
        [factors.factor, cells.levels[factors.position]] as figure
    from {{ ref('disclosure_atoms') }} as atoms
    inner join {{ ref('int_base_cells') }} as cells using (cell_id)
    cross join {{ source('study', 'factors') }} as factors
    cross join {{ source('study', 'settings') }} as settings
    where cells.levels[factors.position] is not null
    group by all
    having list_unique(flatten(list(atoms.vessels))) >= min(settings.min_vessels)
)

select * from cleared
where {{ study_has('min_vessels is not null') }}
