with settings as (
    select
        as_index,
        list_transform(dead, lambda name: lower(name)) as dead,
        list_transform(live, lambda name: lower(name)) as live
    from {{ source('study', 'assessment') }}
    where species is null
),

series as (
    select distinct
        analysis,
        species,
        disposition
    from {{ ref('est_annual') }}
),

fates as (
    select
        series.*,
        replace(lower(series.disposition), '_', ' ') as words,
        settings.dead is null and settings.live is null as is_guessed,
        case
            when list_contains(settings.dead, lower(series.disposition)) then 'dead'
            when list_contains(settings.live, lower(series.disposition)) then 'live'
            when settings.dead is null and words ~ '(discard(ed|s)? )?dead( discard(ed|s)?)?' then 'dead'
            when
                settings.live is null and words ~ '((discard(ed|s)?|released) )?a?live( (discard(ed|s)?|release[ds]?))?'
                then 'live'
            when count(*) over (partition by series.analysis, series.species) = 1 and words = 'all' then 'summed'
            else 'other'
        end as fate
    from series
    cross join settings
    where not list_contains(settings.as_index, series.analysis)
),

kinds as (
    select
        analysis,
        species,
        list(disposition order by disposition) as all_dispositions,
        list(disposition order by disposition) filter (where fate in ('dead', 'summed')) as dead,
        list(disposition order by disposition) filter (where fate = 'live') as live,
        string_agg(disposition, ', ' order by disposition) filter (where fate = 'other') as others,
        bool_or(fate = 'summed') as is_assumed_dead,
        bool_or(is_guessed) as is_guessed
    from fates
    group by all
),

rates as (
    select
        analysis,
        species,
        by_level,
        if(by_level, null, any_value(rate)) as mortality,
        coalesce(bool_or(se > 0), false) as has_se,
        bool_or(rate is null) as lacks_a_level
    from {{ ref('est_mortalities') }}
    group by analysis, species, by_level
)

select
    kinds.* exclude (is_guessed),
    rates.mortality,
    coalesce(rates.by_level, false) as by_level,
    coalesce(rates.has_se and kinds.live is not null, false) as has_se,
    -- A `problem` leaves nothing to hand to an assessment. A `doubt` leaves only the deaths unknown.
    case
        when coalesce(kinds.dead, kinds.live) is null or (kinds.others is not null and kinds.is_guessed)
            then
                format('it is not known whether {} in {} is dead or live. ', kinds.others, analysis)
                || 'List the dispositions under `assessment.dead` and `assessment.live`'
        when kinds.dead is null and rates.by_level is null
            then analysis || ' has only live releases. Give `assessment.post_release_mortality`'
        when kinds.live is not null and rates.lacks_a_level
            then
                format('some of the fleet in {} has no release mortality. ', analysis)
                || 'Give every level a rate in `assessment.post_release_mortality`, or add an entry with no `where`'
    end as problem,
    case
        when problem is not null then problem
        when kinds.is_assumed_dead
            then
                analysis || ' does not tell dead from live. Use an analysis with `dispositions: each`, or, if the '
                || 'catch has no dispositions and all of it dies, write `assessment.dead: all`'
        when kinds.live is not null and rates.by_level is null
            then format('the live releases in {} have no mortality. Give `assessment.post_release_mortality`', analysis)
    end as doubt
from kinds
left join rates using (analysis, species)
