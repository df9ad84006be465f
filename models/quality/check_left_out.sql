with cells as (select * from {{ ref('int_analysis_cells') }} where status != 'filtered'),

headers as (select * from {{ ref('stg_headers') }}),

totals as (
    select
        analysis,
        input,
        sum(row_count) as row_count,
        sum(if(status = 'incomplete', row_count, 0)) as left_out,
        coalesce(sum(if(status = 'incomplete', effort, 0)) / nullif(sum(effort), 0), 0) as share_of_effort,
        bool_or(effort is null) as lacks_effort,
        list_distinct(flatten(list(missing_fields) filter (where status = 'incomplete'))) as fields
    from cells
    where {{ is_first_copy() }}
    group by all
),

series_losses as (
    select
        series.analysis,
        series.species,
        series.disposition,
        nullif(sum(hauls.known_amount), 0) as catch,
        sum(if(cells.status = 'incomplete', hauls.known_amount, 0)) as on_incomplete_hauls,
        sum(if(cells.status = 'used' and hauls.amount is null, hauls.known_amount, 0)) as on_unknown_hauls,
        count(*) filter (where cells.status = 'used' and hauls.amount is null) as unknown_hauls
    from {{ ref('int_haul_catch') }} as hauls
    inner join cells using (cell_id)
    inner join {{ ref('int_series') }} as series using (analysis, series_id)
    where not list_contains(series.unrecorded_years, coalesce(cells.year, 0))
    group by all
),

-- Species by species, because a few hauls may hold most of a rare one and none of the rest.
catch_shares as (
    select
        analysis,
        list(
            format(
                '{} of the catch of {}{}', {{ as_percent('on_incomplete_hauls / catch') }}, species,
                if(disposition = 'all', '', ' (' || disposition || ')')
            )
            order by on_incomplete_hauls / catch desc, species asc, disposition asc
        ) as shares
    from series_losses
    where on_incomplete_hauls > 0
    group by analysis
),

-- The catch of each species on rows that have no haul id, and on strays, which name a haul that is not listed.
species_catch as (
    select
        species,
        sum(amount) as amount,
        sum(if(haul_number is null and haul_id is null, amount, 0)) as without_id,
        sum(if(haul_number is null and haul_id is not null, amount, 0)) as on_strays,
        count(*) filter (where haul_number is null and haul_id is not null) as strays
    from {{ ref('stg_catch') }}
    group by species
),

unplaced_catch as (
    select
        {% for part in ['without_id', 'on_strays'] %}
            list(
                format('{} of the catch of {}', {{ as_percent(part ~ ' / amount') }}, coalesce(species, 'no name'))
                order by {{ part }} / amount desc, species asc
            ) filter (where {{ part }} > 0) as shares_{{ part }},
        {% endfor %}
        sum(if(species is null, amount, 0)) / nullif(sum(amount), 0) as share_without_species,
        sum(strays)::bigint as strays
    from species_catch
),

-- A row with neither species nor amount only marks a haul as empty.
empty_hauls as (select * from {{ ref('stg_catch') }} where species is null and coalesce(amount, 0) = 0),

id_columns as ({{ columns_of_fields() }}),

left_out as (
    select
        totals.analysis,
        min(headers.file) as file,
        string_agg(distinct headers.header, ', ' order by headers.header) as "column",
        totals.left_out::varchar as value,
        format(
            '{:,} of {:,} {} are left out of {} for a missing or zero value. {} Fill the values in to use them.{}',
            totals.left_out::bigint, totals.row_count::bigint, if(totals.input = 'hauls', 'hauls', 'fleet rows'),
            totals.analysis,
            case
                when totals.input = 'hauls'
                    then format('They have {}.', coalesce({{ first_few('catch_shares.shares', 5) }}, '0% of its catch'))
                else format(
                    'They have {} of the known effort{}. It is in no estimate, so totals are too low.',
                    {{ as_percent('totals.share_of_effort') }},
                    if(totals.lacks_effort, ', and some that is unknown', '')
                )
            end,
            if(
                totals.input = 'hauls' and totals.lacks_effort and {{ study_has('not keeps_zero_effort') }},
                ' If the effort is the catch kept, a haul that kept nothing counts: set `zero_effort: keep`.',
                ''
            )
        ) as message
    from totals
    left join headers
        on
            totals.input = headers.input
            and list_contains(totals.fields, if(headers.field = 'sampled', 'effort', headers.field))
    left join catch_shares on totals.analysis = catch_shares.analysis
    where totals.left_out > 0
    group by
        totals.analysis, totals.input, totals.left_out, totals.row_count, totals.share_of_effort, totals.lacks_effort,
        catch_shares.shares
    union all by name
    select
        analysis,
        species,
        (select min(headers.file) from headers where headers.input = 'catch') as file,
        unknown_hauls::varchar as value,
        format(
            '{:,} hauls are left out of {} for {} ({}), because an amount or disposition is missing, and that '
            || 'is not a zero. They have {} of its known catch. If they had more than their share the estimate is '
            || 'too low: fill the values in.',
            unknown_hauls, analysis, species, disposition, {{ as_percent('coalesce(on_unknown_hauls / catch, 0)') }}
        ) as message
    from series_losses
    where unknown_hauls > 0
    union all by name
    select
        odd_values.file,
        min(odd_values.row) as "row",
        odd_values.header as "column",
        count(*)::varchar as value,
        format(
            '{:,} rows with no usable value in this column are in no result.{} Fill it in to use them.', count(*),
            coalesce(' Such rows have ' || any_value(case
                when odd_values.input != 'catch' then null
                when odd_values.field = 'species' then {{ as_percent('share_without_species') }} || ' of all catch'
                else coalesce({{ first_few('shares_without_id', 5) }}, '0% of the catch')
            end) || '.', '')
        ) as message
    from {{ ref('stg_odd_values') }} as odd_values
    anti join empty_hauls
        on odd_values.field = 'species' and odd_values.file = empty_hauls.file and odd_values.row = empty_hauls.row
    cross join unplaced_catch
    where
        odd_values.problem in ('blank', 'zero')
        and (
            (odd_values.input = 'sizes' and odd_values.field != 'sex')
            or (odd_values.input = 'catch' and odd_values.field in ('haul_id', 'species'))
        )
    group by odd_values.file, odd_values.header
    union all by name
    select
        id_columns.file,
        id_columns.header as "column",
        unplaced_catch.strays::varchar as value,
        format(
            '{:,} catch rows name a haul that the hauls lack, and are in no result. They have {}. If they belong to '
            || 'listed hauls under another id, the estimate is too low: correct the ids.',
            unplaced_catch.strays, coalesce({{ first_few('shares_on_strays', 5) }}, '0% of the catch')
        ) as message
    from unplaced_catch
    inner join id_columns on id_columns.input = 'catch' and id_columns.field = 'haul_id'
    where unplaced_catch.strays > 0
)

select
    'warning' as severity,
    'rows_left_out' as "check",
    *
from left_out
where {{ study_has("incomplete_rows = 'exclude'") }}
