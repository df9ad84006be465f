-- Numbers that cannot be right, and under `incomplete_rows: fail` each missing value that an analysis needs.

with odd_values as (select * from {{ ref('odd_value_uses') }}),

out_of_range as (
    select * from odd_values
    where
        problem not in ('blank', 'ungrouped', 'unreadable')
        and (problem != 'zero' or field = 'multiplier' or {{ study_has("incomplete_rows = 'fail'") }})
),

kept_out_of_range as ({{ first_of_each('out_of_range', 'problem, input, header, is_used') }}),

blanks as (
    select * from {{ ref('stg_odd_values') }}
    where problem in ('blank', 'ungrouped') and {{ study_has("incomplete_rows = 'fail'") }}
),

needs as (
    select distinct
        cell_id,
        unnest(missing_fields) as field
    from {{ ref('needed_cells') }}
    where status = 'incomplete'
),

incomplete_rows as (select * from ({{ rows_in_cells() }}) as staged inner join needs using (cell_id)),

needed as (
    select distinct on (file, "row", header) * from (
        select blanks.* from blanks
        semi join incomplete_rows as staged
            on
                blanks.input = staged.input and blanks.file = staged.file and blanks.row = staged.row
                -- A haul with no share has no effort in staging.
                and blanks.field in (staged.field, 'sampled')
                and (blanks.field != 'effort' or blanks.header = coalesce(staged.effort_column, blanks.header))
        union all
        select * exclude (is_used) from odd_values
        where problem = 'blank' and is_used and {{ study_has("incomplete_rows = 'fail'") }}
        union all
        select * from blanks
        where input = 'sizes' and field != 'sex'
    ) as all_needed
    order by field
),

kept_blanks as ({{ first_of_each('needed', 'input, header') }})

select
    -- A factor's source, such as a longitude, can really be -9 or -99.
    if(not is_used or (problem = 'code' and value in ('-9', '-99')), 'warning', 'error') as severity,
    case problem
        when 'code' then 'missing_value_code'
        when 'zero' then 'zero_' || split_part(field, '_', 1)
        when 'impossible_year' then problem
        when 'impossible_share' then problem
        else problem || '_value'
    end as "check",
    file,
    "row",
    header as "column",
    value,
    case
        when regexp_full_match(value, '-9+(\.9+)?')
            then format(
                '{0} looks like a missing-value code, not a measurement. If so, leave the cell blank, or add '
                || '`missing: [{0}]` to this file''s entry in study.yml.', value
            )
        when problem = 'impossible_share'
            then format(
                '{} is not a share above 0 and at most 1. Write 25% as 0.25, and a raising factor of 4 as 0.25 too. '
                || 'Convert the whole column, values of 1 or less too. If none of the catch was examined, leave it '
                || 'blank and set `incomplete_rows: exclude`.', value
            )
        when starts_with(field, 'covariate_') and problem != 'infinite'
            then format(
                '{} has no logarithm. Correct it, or leave it blank if unknown. If all of this table''s values are '
                || 'negative, as depths may be, give the covariate `scale: {{ '{{{}: -1}}' }}`. Otherwise, if it '
                || 'is right, remove `log: true`.', value, input
            )
        when problem = 'negative' then format('{} is negative. Correct it, or leave it blank if unknown.', value)
        when problem = 'infinite' then format('{} is infinite or too large. Give a finite number.', value)
        when problem = 'impossible_year' then format('{} is not a year. Write it as 2009, or as 2009/10.', value)
        when field = 'multiplier' then 'A multiplier of zero would erase the year''s effort. Give its true value.'
        when field = 'effort'
            then
                'The effort is zero. If the effort is the catch kept, such a haul counts: set `zero_effort: keep` '
                || 'under hauls, since leaving it out would lose its discards. Otherwise correct it, or set '
                || '`incomplete_rows: exclude` to leave such rows out.'
        else format(
            'The {} is zero, which cannot be used. Correct it, or set `incomplete_rows: exclude` to leave '
            || 'such rows out.', field
        )
    end || {{ unless_used('is_used') }} as message,
    stands_for
from kept_out_of_range
union all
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
from kept_blanks
