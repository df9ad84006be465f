with bycatch as (select * replace (string_split(doubts, ', ') as doubts) from {{ shown('annual_bycatch') }}),

indices as (select * replace (string_split(doubts, ', ') as doubts) from {{ shown('abundance_index') }}),

fates as (select * from {{ ref('est_fates') }}),

-- A species that the study does not name under `assessment` takes the row with no species.
settings as (
    select distinct on (bycatch.species)
        bycatch.species,
        assessment.* exclude (species, dead, live, mortality)
    from bycatch
    inner join {{ source('study', 'assessment') }} as assessment
        on coalesce(lower(bycatch.species) = lower(assessment.species), true)
    order by bycatch.species, assessment.species
),

spans as (
    select
        analysis,
        species,
        generate_series(min(year), max(year)) as years
    from bycatch
    group by all
),

fleet_years as (
    select
        fates.* exclude (problem, doubt),
        settings.* exclude (species, as_index),
        unnest(spans.years) as year,
        if(settings.unit_factor is null, settings.unit_problem, fates.problem) as problem
    from fates
    inner join spans using (analysis, species)
    inner join settings using (species)
),

-- The dispositions that count in each series, and what turns each into the unit of the files.
parts as (
    select
        bycatch.*,
        kinds.series,
        partial_years,
        if(
            list_contains(fates.live, bycatch.disposition) and kinds.series = 'removals' and not fates.by_level,
            fates.mortality, 1
        ) as share,
        unit_factor / if(partial_years = 'raise', least(bycatch.effort_share_estimated, 1), 1) as to_unit,
        share * to_unit as weight
    from bycatch
    inner join fates using (analysis, species)
    inner join settings using (species)
    cross join unnest(['removals', 'discards']) as kinds (series)
    where list_contains(list_concat(fates.dead, fates.live), bycatch.disposition) and share > 0
),

-- Dispositions come from the same hauls, so their errors and bounds are added in full.
added as (
    select
        analysis,
        species,
        year,
        series,
        sum(weight * estimate) as value,
        sum(weight * coalesce(ci_lower, estimate)) as low,
        sum(weight * coalesce(ci_upper, estimate)) as high,
        sum(weight * se) / nullif(value, 0) as cv,
        min(effort_share_estimated) as covered,
        max(to_unit) as to_unit,
        case
            when bool_or(withheld = 'all') then 'withheld as confidential'
            when bool_or('incoherent_figure' in doubts) then 'not published, as the method''s figure was incoherent'
            when bool_or(estimate is null) then 'unobserved'
            when bool_or('partial_year' in doubts and partial_years != 'keep')
                then 'left out: the logbook covers only part of the year'
        end as gap,
        [
            if(bool_or(replaced), 'replaced by the mean of other years', null),
            if(
                bool_or(fleet_effort > 0 and observed_hauls = 0 and not replaced),
                'no hauls were observed, so it comes from other years', null
            ),
            if(bool_or(effort_left_out > 0), 'some fleet effort was left out as incomplete', null),
            if(bool_or(ci_upper is null), 'an estimate has no interval, so the high value is no upper bound', null),
            if(bool_or('partial_year' in doubts), 'NOT A WHOLE YEAR: the logbook covers only part of it', null),
            {{ in_doubt('flatten(list(doubts))') }}
        ] as cautions
    from parts
    group by analysis, species, year, series
),

-- A mortality that has an SE, or differs within the fleet, takes more than a sum of years.
modelled as (
    select
        deaths.*,
        'removals' as series
    from {{ shown('annual_deaths') }} as deaths
    inner join fates using (analysis, species)
    where fates.live is not null and (fates.by_level or fates.has_se)
),

sums as (
    select added.* exclude (to_unit) from added
    anti join modelled using (analysis, species, year, series)
    union all
    select
        added.* exclude (to_unit) replace (
            added.to_unit * modelled.estimate as value,
            added.to_unit * coalesce(modelled.ci_lower, modelled.estimate) as low,
            added.to_unit * coalesce(modelled.ci_upper, modelled.estimate) as high,
            modelled.cv as cv,
            if(modelled.withheld = 'all', 'withheld as confidential', added.gap) as gap
        )
    from added
    inner join modelled using (analysis, species, year, series)
),

catches as (
    select
        fleet_years.* exclude (unit_factor, unit_problem, partial_years),
        kinds.series,
        sums.* exclude (analysis, species, year, series, gap),
        if(logged.year is null, 'no fleet effort on record', sums.gap) as reason,
        problem is null and reason is null and not coalesce(partial_years = 'omit' and covered < 1, false) as is_known,
        if(partial_years = 'omit', 'left out: ', '') || if(partial_years = 'raise', 'raised from', 'covers only')
        || printf(' %g%% of the effort', if(covered < 1, floor(covered * 1000) / 10, null)) as partial
    from fleet_years
    cross join unnest(['removals', 'discards']) as kinds (series)
    left join sums using (analysis, species, year, series)
    left join (select distinct analysis, species, year from bycatch) as logged  -- noqa: LT09, ST05
        using (analysis, species, year)
),

-- A total that misses some strata, or that was not observed, would read as a change in abundance.
raised as (
    select
        bycatch.*,
        case
            when bycatch.withheld = 'all' then 'withheld as confidential'
            when bycatch.replaced then 'replaced by the mean of other years, so it is no observation'
            when 'incoherent_figure' in bycatch.doubts then 'not published, as the method''s figure was incoherent'
            when bycatch.estimate is null then 'unobserved'
            when 'partial_year' in bycatch.doubts and settings.partial_years != 'keep'
                then 'left out: the logbook covers only part of the year'
            when bycatch.effort_left_out > 0 then 'left out: some of the fleet''s rows are incomplete'
            when bycatch.effort_share_estimated < 1 and settings.partial_years != 'raise'
                then 'left out: some strata were not surveyed. `borrow` or `partial_years: raise` would fill them'
        end as gap
    from bycatch
    inner join settings using (species)
    where list_contains(settings.as_index, bycatch.analysis)
),

index_values as (
    select
        analysis,
        species,
        disposition,
        year,
        method,
        estimate as value,
        -- Catchability absorbs the error that all years share, so an assessment takes only the trend's.
        nullif(scaled_log_se, 0) as log_se,
        case
            when withheld = 'all' then ['withheld as confidential']
            when status != 'ok' then ['status ' || status]
            else []
        end || list_filter([{{ in_doubt('doubts', except='[status]') }}], lambda remark: remark is not null) as remarks
    from indices
    union all
    select
        analysis,
        species,
        disposition,
        year,
        'a raised total, by ' || method as method,
        if(gap is null, estimate / effort_share_estimated, null) as value,
        if(gap is null and cv > 0, sqrt(ln(1 + cv ^ 2)), null) as log_se,
        case
            when gap is not null then [gap]
            when effort_share_estimated < 1
                then [printf('raised from %g%% of the effort', floor(effort_share_estimated * 1000) / 10)]
            else []
        end || list_filter(
            [{{ in_doubt('doubts', except='[]') }}], lambda remark: remark is not null and gap is null
        ) as remarks
    from raised
),

index_years as (
    select
        analysis,
        species,
        disposition,
        method,
        unnest(generate_series(min(year), max(year))) as year
    from index_values
    group by analysis, species, disposition, method
)

select
    * exclude (value, low, high, cv, covered, cautions, reason, is_known, partial),
    -- A year has no part that counts if all were released and none die.
    if(is_known, coalesce(value, 0), null) as value,
    if(is_known, coalesce(low, 0), null) as low,
    if(is_known, coalesce(high, 0), null) as high,
    -- For so small a CV, 1 + CV² would lose its digits.
    if(is_known and cv > 0, if(cv < 1e-4, cv, sqrt(ln(1 + cv ^ 2))), null) as log_se,
    if(reason is null, list_filter(cautions || [partial], lambda remark: remark is not null), [reason]) as remarks
from catches
union all by name
select
    index_years.*,
    'index' as series,
    index_values.value,
    index_values.log_se,
    coalesce(index_values.remarks, ['unobserved']) as remarks
from index_years
left join index_values using (analysis, species, disposition, year)
