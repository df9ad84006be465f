{{ config(meta={'only_with': 'deaths_or_limits'}) }}

with totals as ({{ totals_with_bounds() }})

select
    analysis,
    species,
    limit_name,
    year,
    period,
    applies_to,
    if(is_deaths, 'deaths', 'catch') as limit_of,
    array_to_string(counted, ', ') as dispositions,
    limit_value,
    estimate,
    se,
    ci_lower,
    ci_upper,
    chance as chance_passed,
    case
        when is_uneven and period is not null then 'its dispositions are not estimated in the same years'
        when estimate is null and list_contains(doubts, 'incoherent_figure') then 'the figure was not published'
        when estimate is null then 'there is no estimate'
        when chance is null and has_unseen then 'none was seen, and the method gives a zero no interval'
        when chance is null then 'the estimate has no interval'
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
where limit_name is not null
order by limit_name, analysis, year
