with blanks as (
    select * from {{ ref('stg_odd_values') }}
    where problem in ('blank', 'ungrouped') and {{ study_has("incomplete_rows = 'fail'") }}
),

hauls as (select * from {{ ref('stg_hauls') }}),

fleet as (select * from {{ ref('stg_fleet') }}),

needs as (
    select distinct
        cell_id,
        unnest(missing_fields) as field
    from {{ ref('needed_cells') }}
    where status = 'incomplete'
),

incomplete_rows as (
    {% for input in ['hauls', 'fleet'] %}
        select
            '{{ input }}' as input,
            {{ input }}.file,
            {{ input }}.row,
            {{ 'null' if input == 'hauls' else 'fleet.effort_column' }} as effort_column,
            needs.field
        from {{ input }}
        inner join needs on {{ input }}.cell_id = needs.cell_id
        {{ 'union all' if not loop.last }}
    {% endfor %}
),

needed_in_catch as (
    select * exclude (is_used) from {{ ref('odd_value_uses') }}
    where problem = 'blank' and is_used and {{ study_has("incomplete_rows = 'fail'") }}
),

needed as (
    select distinct on (file, "row", header) * from (
        select blanks.* from blanks
        semi join incomplete_rows
            on
                blanks.input = incomplete_rows.input and blanks.field = incomplete_rows.field
                and blanks.file = incomplete_rows.file and blanks.row = incomplete_rows.row
                and (blanks.field != 'effort' or blanks.header = coalesce(incomplete_rows.effort_column, blanks.header))
        union all
        -- A haul with no share has no effort in staging.
        select blanks.* from blanks
        semi join incomplete_rows
            on blanks.file = incomplete_rows.file and blanks.row = incomplete_rows.row
        where blanks.field = 'sampled'
        union all
        select * from needed_in_catch
        union all
        select * from blanks
        where input = 'sizes' and field != 'sex'
    ) as all_needed
    order by field
),

kept as ({{ first_of_each('needed', 'input, header') }})

select
    'error' as severity,
    'missing_value' as "check",
    file,
    "row",
    header as "column",
    value,
    case
        when problem = 'ungrouped' then format('{} is in none of the factor''s `groups`. Add it to one.', value)
        when field = 'sampled' then 'The share examined is missing. Write 1 if it was the whole catch.'
        when field = 'amount' and {{ study_has('has_raising_factors') }}
            then 'The value is missing. Write a count of 0 if none was caught, or a factor of 1 if all were counted.'
        when field = 'amount'
            then
                'The catch is missing, and a blank is not a zero. Write 0 if none was caught, or '
                || 'list the species under `recorded_years` if it was not recorded then.'
        when input = 'fleet' and field = 'effort'
            then
                'The effort is missing. Fill it in, with 0 if nobody fished. If it is unknown, set `fleet.fill_gaps` '
                || 'to reach a year that has it.'
        when input = 'hauls' and field = 'effort'
            then
                'The effort is missing. Fill it in. If the effort is the catch kept and nothing was kept, write 0 '
                || 'and set `zero_effort: keep` under hauls.'
        when input = 'catch' and field in ('species', 'disposition')
            then 'The value is missing. Fill it in, or write ''unknown'' to keep this catch as a series of its own.'
        else 'The value is missing. Fill it in.'
    end
    -- Only hauls and lengths are a sample, of which a part can stand for the whole.
    || case
        when input = 'fleet' and (field = 'position' or starts_with(field, 'covariate_'))
            then ' If it is unknown, `incomplete_rows: exclude` keeps the row and gives it the rate of like effort.'
        when input = 'fleet'
            then ' Do not delete or exclude the row: its effort would be lost, and the totals too low.'
        when input = 'catch' and field = 'amount'
            then
                ' `incomplete_rows: exclude` leaves such hauls out, which makes the estimate too low if a blank '
                || 'means caught but not counted.'
        when input = 'catch' then ' Do not delete or exclude the row: its catch would be lost, and the rates too low.'
        else ' If it is unknown, and such rows are like the rest, `incomplete_rows: exclude` leaves them out.'
    end as message,
    stands_for
from kept
