with fields as ({{ columns_of_fields() }}),

years as (
    select
        partial_years.*,
        fields.file,
        fields.header
    from {{ ref('partial_years') }} as partial_years
    inner join fields on partial_years.input = fields.input and fields.field = 'year'
    -- Where the logbook is partial too, that is the graver fault, and the hauls' matters only to an index.
    qualify
        partial_years.input = 'fleet'
        or not bool_or(partial_years.input = 'fleet') over (partition by partial_years.year)
        or exists (select 1 from {{ source('study', 'analyses') }} as analyses where analyses.kind = 'index')
)

select
    'warning' as severity,
    'partial_year' as "check",
    file,
    header as "column",
    year::varchar as value,
    [year] as years,
    format(
        'In {} {}, and {:.0f}% of {} is on the dates that are lacking. ', year, reason, 100 * missing_share,
        case compared_with
            when 'hauls' then 'that year''s observed effort'
            when 'level' then 'that year''s observed effort there'
            when 'fleet' then 'that year''s effort in the logbook'
            else if(likely_year_start is null, 'a usual year''s effort', 'the other year''s effort')
        end
    ) || coalesce(
        'All of the table''s dates fall within about twelve months. If they are meant as one year, set `year_starts: '
        || likely_year_start || '`. Otherwise both years are partial. ', ''
    ) || if(
        input = 'fleet',
        'The year''s total is only for the dates that the logbook has. Add the missing rows, or do not use it as a '
        || 'whole year''s. If nobody fished on the other dates, it is right.',
        'The year''s catch rate is that of part of the season. Add any hauls that are missing. If there are none, and '
        || 'catch rates differ by season, use a method that takes the missing season''s rate from other years, with '
        || 'the season in its `strata` or `terms`.'
    ) as message
from years
