with out_of_range as (
    select * from {{ ref('odd_value_uses') }}
    where
        problem not in ('blank', 'ungrouped', 'unreadable')
        and (problem != 'zero' or field = 'multiplier' or {{ study_has("incomplete_rows = 'fail'") }})
),

kept as ({{ first_of_each('out_of_range', 'problem, input, header, is_used') }})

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
from kept
