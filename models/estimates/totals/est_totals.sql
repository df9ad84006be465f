{{ config(meta={'only_with': 'totals'}) }}

{%- set has_totals = study_has('asks_for_deaths or exists (from ' ~ source('study', 'limits') ~ ')') -%}

with series as ({{ bycatch_series() }}),

fitted as ({{ method_results('bycatch', 'annual') }}),

joint as ({{ method_results('bycatch', 'joint') }}),

fates as (select * from {{ ref('est_fates') }} where {{ has_totals }}),

bycatch as (
    select * from {{ ref('est_annual') }} inner join series using (analysis, species, disposition)
    where {{ has_totals }}
),

-- Each series' years and periods. In those `by_level`, the release mortality has been applied already.
sums as (
    select
        bycatch.*,
        false as by_level,
        1 as years_estimated,
        fitted.degrees_of_freedom,
        if(bycatch.replaced, null, joint.joint_draws) as draws,
        bycatch.scale as draws_scale
    from bycatch
    left join fitted
        on bycatch.origin = fitted.analysis and bycatch.series_id = fitted.series_id and bycatch.year = fitted.year
    left join joint
        on
            bycatch.origin = joint.analysis and bycatch.series_id = joint.series_id and bycatch.year = joint.year
            and joint.factor is null
    union all by name
    select
        *,
        1 as draws_scale
    from {{ ref('fit_sums') }}
    inner join series using (analysis, series_id)
    where by_level or period is not null
),

spans as (
    select distinct
        analysis,
        species,
        year,
        null as period,
        year as first_year,
        year as last_year
    from bycatch
    union all by name
    select
        fates.analysis,
        fates.species,
        periods.* exclude (line)
    from fates
    cross join {{ source('study', 'periods') }} as periods
),

-- The analyses whose `where` leaves out part of the fleet.
filtered as (
    select series.analysis from series
    inner join {{ source('study', 'filters') }} as filters on series.origin = filters.analysis
    semi join {{ ref('stg_headers') }} as headers
        on filters.position = headers.factor_position and headers.input = 'fleet'
),

-- The analyses that each limit can be set against, and the dispositions that count towards it.
limits as (
    select
        limits.*,
        fates.analysis,
        limits.analyses is null and fates.analysis in (select filtered.analysis from filtered) as is_filtered,
        if(
            limits.limit_of = 'deaths', list_concat(fates.dead, fates.live),
            coalesce(nullif(limits.dispositions, ['all']), fates.all_dispositions)
        ) as counted
    from {{ source('study', 'limits') }} as limits
    inner join fates using (species)
    where
        coalesce(list_contains(limits.analyses, fates.analysis), true)
        and if(limits.limit_of = 'deaths', fates.doubt is null, list_has_all(fates.all_dispositions, counted))
),

-- The totals to give: the deaths of each year and period, and whatever each limit is on.
wanted as (
    select
        spans.*,
        true as is_deaths,
        list_concat(fates.dead, fates.live) as counted
    from spans
    inner join fates using (analysis, species)
    where fates.doubt is null and {{ study_has('asks_for_deaths') }}
    union all by name
    select
        limits.* exclude (year, line, analyses, dispositions, limit_of),
        limits.limit_of = 'deaths' as is_deaths,
        coalesce(limits.year, spans.year) as year,
        coalesce(limits.year, spans.first_year) as first_year,
        coalesce(limits.year, spans.last_year) as last_year
    from limits
    left join spans
        on
            limits.analysis = spans.analysis and limits.species = spans.species and limits.year is null
            and limits.period is not distinct from spans.period
),

totals as (
    select
        row_number() over (order by analysis, species, wanted.limit_name, wanted.period, wanted.year) as total_id,
        wanted.*,
        if(wanted.is_deaths, fates.live, null) as live,
        if(wanted.is_deaths, fates.others, null) as left_out,
        wanted.is_deaths and fates.by_level and fates.live is not null as by_level,
        wanted.is_deaths and fates.has_se as has_se,
        fates.mortality
    from wanted
    inner join fates using (analysis, species)
),

-- One row for each total and a disposition that counts towards it.
counted as (
    select
        *,
        unnest(counted) as disposition,
        coalesce(list_contains(live, disposition), false) as is_released
    from totals
),

-- A sum of dispositions is known only in the years that all of them have.
years as (
    select
        counted.total_id,
        bycatch.year,
        count(bycatch.estimate) as known,
        count(*) as needed,
        min(bycatch.effort_share_estimated) as share,
        bool_or(bycatch.effort_left_out > 0) as leaves_effort_out,
        bool_or(bycatch.replaced) as replaced,
        flatten(list(bycatch.doubts)) as doubts,
        bool_or(bycatch.ci_upper is null and bycatch.estimate = 0 and coalesce(own.fleet_effort, 1) > 0) as is_unseen
    from counted
    inner join bycatch using (analysis, species, disposition)
    inner join bycatch as own
        on bycatch.origin = own.analysis and bycatch.series_id = own.series_id and bycatch.year = own.year
    where bycatch.year between counted.first_year and counted.last_year
    group by all
),

coverage as (
    select
        total_id,
        count(*) filter (where known = needed) as years_estimated,
        bool_or(known > 0 and known < needed) as is_uneven,
        min(share) filter (where known = needed) as effort_share_estimated,
        bool_or(leaves_effort_out) as leaves_effort_out,
        bool_or(replaced) as replaced,
        list_sort(list_distinct(flatten(list(doubts)))) as doubts,
        bool_or(is_unseen) as has_unseen
    from years
    group by all
),

parts as (
    select
        counted.total_id,
        counted.is_released,
        if(counted.is_released and not counted.by_level, counted.mortality, 1)
        / if(counted.applies_to = 'annual_mean', sums.years_estimated, 1) as times,
        times * sums.estimate as estimate,
        times * sums.se as se,
        times * coalesce(sums.ci_lower, sums.estimate) as low,
        times * coalesce(sums.ci_upper, sums.estimate) as high,
        sums.ci_upper is not null as has_bounds,
        sums.ci_upper is null and sums.estimate > 0 as lacks_bounds,
        coalesce(sums.interval_kind not in ('normal', 'summed_bounds'), true) as is_log,
        sums.degrees_of_freedom,
        if(counted.limit_name is not null or counted.has_se, sums.draws, null) as draws,
        times * sums.draws_scale as draws_times,
        counted.disposition
    from counted
    inner join sums using (analysis, species, disposition)
    where
        counted.year is not distinct from sums.year and counted.period is not distinct from sums.period
        and sums.by_level = (counted.by_level and counted.is_released)
),

-- Each rate's part in the deaths of the releases. A rate errs alike in all of the years and levels that take it.
rate_parts as (
    select
        counted.total_id,
        mortalities.entry,
        mortalities.rate,
        mortalities.se,
        sum(terms.estimate) as deaths
    from counted
    inner join series using (analysis, species, disposition)
    inner join {{ ref('est_mortalities') }} as mortalities using (analysis, species)
    left join {{ ref('est_terms') }} as terms
        on
            series.analysis = terms.analysis and series.series_id = terms.series_id and terms.by_level
            and terms.period is null and mortalities.level is not distinct from terms.level
            and terms.year between counted.first_year and counted.last_year
    where counted.is_released and counted.has_se
    group by all
),

rates as (
    select
        total_id,
        list({ 'mean': rate, 'se': se, 'deaths': coalesce(deaths, 0) } order by entry) as rates
    from rate_parts
    group by all
),

added as (
    select
        total_id,
        sum(estimate) as estimate,
        coalesce(sum(estimate) filter (where is_released), 0) as of_releases,
        not bool_or(lacks_bounds) and (bool_or(has_bounds) or not any_value(coverage.has_unseen)) as is_bounded,
        list(
            struct_pack(is_released, estimate, se, low, high, is_log, degrees_of_freedom, draws, times := draws_times)
            order by disposition
        ) as parts
    from parts
    inner join coverage using (total_id)
    where coverage.years_estimated > 0 and not coverage.is_uneven
    group by all
)

select
    totals.* exclude (live, has_se, mortality),
    coverage.* exclude (total_id, years_estimated),
    coalesce(coverage.years_estimated, 0) as years_estimated,
    added.* exclude (total_id),
    rates.rates,
    case
        when coverage.is_uneven and totals.period is not null
            then 'its dispositions are not estimated in the same years'
        when added.estimate is null and list_contains(coverage.doubts, 'incoherent_figure')
            then 'the figure was not published'
        when added.estimate is null then 'there is no estimate'
        when not added.is_bounded and coverage.has_unseen then 'none was seen, and the method gives a zero no interval'
        when not added.is_bounded then 'the estimate has no interval'
        else nullif(concat_ws(
            '; ',
            if(
                years_estimated <= last_year - first_year,
                format('only {} of {} years have an estimate', years_estimated, last_year - first_year + 1), null
            ),
            if(effort_share_estimated < 1 or leaves_effort_out, 'part of the effort has no estimate', null),
            if(is_filtered, 'the analysis keeps only some levels', null),
            if(has_unseen, 'a zero with no interval is taken as exact', null),
            'the deaths leave out ' || left_out,
            if(list_contains(doubts, 'partial_year'), 'the logbook covers only part of a year', null),
            {{ in_doubt('doubts') }}
        ), '')
    end as caveat
from totals
left join coverage using (total_id)
left join added using (total_id)
left join rates using (total_id)
