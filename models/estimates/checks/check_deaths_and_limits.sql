with settings as (select * from {{ source('study', 'settings') }}),

limits as (select * from {{ source('study', 'limits') }}),

chances as (select * from {{ ref('est_totals') }} where limit_name is not null),

fates as (select * from {{ ref('est_fates') }} where {{ study_has('asks_for_deaths') }}),

-- A limit that names no analysis needs at least one.
unchecked as (
    select
        limits.*,
        named.analysis,
        (
            select min(fates.doubt) from fates
            where limits.species = fates.species and coalesce(named.analysis = fates.analysis, true)
        ) as doubt
    from limits
    cross join unnest(coalesce(limits.analyses, [null])) as named (analysis)
    anti join chances on limits.limit_name = chances.limit_name and coalesce(named.analysis = chances.analysis, true)
),

by_level as (
    select
        mortalities.analysis,
        mortalities.origin,
        min(mortalities.line) as line
    from {{ source('study', 'mortalities') }} as mortalities
    semi join fates
        on mortalities.analysis = fates.analysis and fates.by_level and fates.live is not null and fates.doubt is null
    where mortalities.level is not null
    group by all
),

level_doubts as (
    select
        by_level.*,
        factors.factor,
        unnest([
            if(
                list_contains(analyses.strata, factors.position), null,
                'is not one of the strata, so the releases are shared among its levels by effort. Add it to `strata`'
            ),
            if(
                exists (
                    select 1 from {{ ref('int_fleet_parts') }} as parts
                    where parts.analysis = by_level.origin and parts.has_mortality and parts.level is null
                ),
                'is blank in some rows of the fleet, which take the rate that has no `where`. Fill it in', null
            )
        ]) as doubt
    from by_level
    inner join {{ source('study', 'analyses') }} as analyses on by_level.origin = analyses.analysis
    cross join settings
    inner join {{ source('study', 'factors') }} as factors on settings.mortality_factor = factors.factor
),

findings as (
    select
        'warning' as severity,
        'limit_not_checked' as "check",
        line as "row",
        'limits.' || limit_name as "column",
        analysis,
        species,
        format(
            'The limit ''{}'' was not checked{}: {}.', limit_name, coalesce(' in ' || analysis, ''),
            case
                when limit_of = 'deaths' and doubt is not null then doubt
                when dispositions is null then 'there is no estimate of the species. Add it to a bycatch analysis'
                else 'its dispositions are not estimated apart. Use an analysis with `dispositions: each`'
            end
        ) as message
    from unchecked
    union all by name
    select
        'warning' as severity,
        'limit_in_doubt' as "check",
        limits.line as "row",
        'limits.' || limit_name as "column",
        chances.analysis,
        chances.species,
        format(
            'In {}, the chance of passing the limit ''{}'' in {} is {}: {}. {}',
            chances.analysis, limit_name,
            {{ first_few('list_sort(list(coalesce(chances.period, chances.year::varchar)))') }},
            if(count(*) filter (where chances.is_bounded) = 0, 'unknown', 'in doubt'), chances.caveat,
            concat_ws(
                ' ',
                if(chances.caveat ~ '.*estimate.*', 'Fill the gaps, or set the limit on years that have none.', null),
                if(chances.caveat ~ '.*zero.*', 'Use a method that fits a model, which bounds a zero.', null),
                if(chances.caveat ~ '.*some levels.*', 'Name in its `analyses` those that it is for.', null),
                if(chances.caveat ~ '.*deaths leave.*', 'List any that die under `assessment.dead` or `live`.', null),
                if(chances.caveat ~ '.*part of a year.*', 'It is too low, unless fishing stopped.', null),
                if(chances.caveat ~ '.*in doubt.*', 'The warnings about that figure say what to do.', null)
            )
        ) as message
    from chances
    inner join limits using (limit_name)
    where chances.caveat is not null
    group by limits.line, limit_name, chances.analysis, chances.species, chances.caveat
    union all by name
    select
        'note' as severity,
        if(doubt is null, 'deaths_leave_out', 'deaths_not_given') as "check",
        'assessment' as "column",
        analysis,
        if(
            doubt is null,
            format(
                'The deaths in {} leave out {}, which neither `assessment.dead` nor `assessment.live` lists.',
                analysis, others
            ),
            format('There are no total deaths of {}: {}.', {{ first_few('list_sort(list(species))') }}, doubt)
        ) as message
    from fates
    where coalesce(doubt, others) is not null
    group by analysis, doubt, others
    union all by name
    select
        'warning' as severity,
        'deaths_in_uneven_years' as "check",
        periods.line as "row",
        'periods.' || period as "column",
        totals.analysis,
        totals.species,
        format(
            'In {}, {} has no deaths for {}, because some of its years have an estimate of one disposition and not of '
            || 'another. Shorten the period to the years in which all were recorded.',
            totals.analysis, totals.species, period
        ) as message
    from {{ ref('est_totals') }} as totals
    inner join {{ source('study', 'periods') }} as periods using (period)
    where totals.limit_name is null and totals.is_uneven
    union all by name
    select
        'warning' as severity,
        'mortality_level_in_doubt' as "check",
        line as "row",
        'assessment.post_release_mortality' as "column",
        analysis,
        format('In {}, release mortality differs by {}, which {}.', analysis, factor, doubt) as message
    from level_doubts
    where doubt is not null
)

select
    findings.*,
    settings.study_file as file
from findings
cross join settings
