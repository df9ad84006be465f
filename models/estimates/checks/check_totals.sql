with settings as (select * from {{ source('study', 'settings') }}),

periods as (select * from {{ source('study', 'periods') }}),

series as ({{ bycatch_series() }}),

years as (select * from {{ ref('est_annual') }} inner join series using (analysis, species, disposition)),

parts as (select * from {{ ref('int_fleet_parts') }} where is_subtotal),

subtotals as ({{ method_results('bycatch', 'subtotal') }}),

requested as (
    select
        analyses.analysis,
        fitted.method,
        fitted.interval_kind,
        unnest([
            if(exists (select 1 from periods), 'periods', null),
            if(len(fitted.subtotals) > 0, 'subtotals', null)
        ]) as totals
    from {{ source('study', 'analyses') }} as analyses
    inner join {{ source('study', 'analyses') }} as fitted
        on coalesce(analyses.scaled_from, analyses.analysis) = fitted.analysis
    where fitted.kind = 'bycatch'
),

without_se as (
    select
        analysis,
        'periods' as totals
    from {{ ref('fit_sums') }}
    where period is not null and not by_level and estimate > 0 and se is null
    union
    select
        analysis,
        'subtotals' as totals
    from parts
    inner join {{ ref('est_strata') }} as strata using (analysis, year, stratum_id)
    inner join years using (analysis, series_id, year)
    left join subtotals using (analysis, series_id, year, factor)
    where parts.effort > 0 and strata.estimate is not null and not years.replaced
    group by analysis, series_id, year, factor, parts.level
    having count(subtotals.se) filter (where parts.level is not distinct from subtotals.level) = 0
),

gaps as (
    select
        analysis,
        species,
        disposition,
        periods.period,
        periods.line,
        year,
        years.estimate is null as is_missing,
        count(years.estimate) over (partition by analysis, species, disposition, periods.period) as years_estimated
    from series
    cross join periods
    cross join unnest(generate_series(periods.first_year, periods.last_year)) as spans (year)
    left join years using (analysis, species, disposition, year)
    qualify is_missing or years.effort_share_estimated < 1
)

select
    'warning' as severity,
    if(gaps.is_missing, 'period_lacks_years', 'period_lacks_effort') as "check",
    settings.study_file as file,
    gaps.line as "row",
    'periods.' || gaps.period as "column",
    gaps.period as value,
    gaps.analysis,
    gaps.species,
    format(
        'In {}, {} ({}) has {} {}, so its total for {} is too low. {}',
        gaps.analysis, gaps.species, gaps.disposition,
        if(gaps.is_missing, 'no estimate for', 'unobserved strata in'),
        {{ year_ranges('list(gaps.year)') }}, gaps.period,
        if(
            gaps.is_missing,
            format(
                'The total and `annual_mean` are of the other {} year(s). Shorten the period to the years that have '
                || 'an estimate, or add any missing years to the fleet, with an effort of 0 if it did not fish. A year '
                || 'that was fished and not observed can `borrow` from nearby years, or be given in `replace_years`.',
                gaps.years_estimated
            ),
            'Merge strata whose rates are alike, or `borrow` from wider ones.'
        )
    ) as message
from gaps
cross join settings
group by
    settings.study_file, gaps.line, gaps.analysis, gaps.species, gaps.disposition, gaps.period, gaps.is_missing,
    gaps.years_estimated
union all by name
select
    'warning' as severity,
    'totals_not_given' as "check",
    settings.study_file as file,
    requested.totals as value,
    requested.analysis,
    format(
        if(
            settings.has_fleet,
            'In {0}, some {1} have no SE, because `{2}` gave no joint draws of them. Use another method for these.',
            '{0} has no {1}: the study has no fleet to raise the rates of `{2}` to. Add `fleet`.'
        ),
        requested.analysis, requested.totals, requested.method
    ) as message
from requested
cross join settings
left join without_se using (analysis, totals)
where requested.totals is not null and (without_se.totals is not null or not settings.has_fleet)
union all by name
select
    'note' as severity,
    'totals_not_bootstrapped' as "check",
    totals as value,
    analysis,
    format('In {}, the bootstrap gives the years'' intervals only. Those of its {} are lognormal.', analysis, totals)
        as message
from requested
where totals is not null and interval_kind = 'bootstrap'
union all by name
select
    'note' as severity,
    'replaced_year_has_no_subtotals' as "check",
    years.analysis,
    format(
        'In {}, the subtotals of {} are NULL, because `replace_years` gives a year''s total and not its parts.',
        years.analysis, {{ year_ranges('list(years.year)') }}
    ) as message
from years
semi join parts on years.origin = parts.analysis and years.year = parts.year
where years.replaced
group by years.analysis
union all by name
select
    'note' as severity,
    'subtotal_shares_rates' as "check",
    factors.factor as value,
    analyses.analysis,
    format(
        'In {0}, {1} is not one of the strata, so its subtotals take the same rate for every level and differ only '
        || 'by effort. Their SEs assume that too. If the rates may differ, add {1} to `strata`.',
        analyses.analysis, factors.factor
    ) as message
from {{ source('study', 'analyses') }} as analyses
inner join {{ source('study', 'factors') }} as factors on list_contains(analyses.subtotals, factors.position)
where analyses.uses_fleet and not list_contains(analyses.strata, factors.position)
