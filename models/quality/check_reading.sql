with findings as ({{ findings_of(ref('input_files')) }}),

unreadable as (select * from {{ ref('odd_value_uses') }} where problem = 'unreadable'),

-- A later row of a haul or trip is used if its first is.
all_rows as (
    select * from unreadable
    union all
    select unreadable.* replace (later.file as file, later.row as "row") from unreadable
    inner join {{ ref('stg_later_rows') }} as later
        on unreadable.input = later.input and unreadable.file = later.first_file and unreadable.row = later.first_row
),

cells as (
    select
        file,
        "row",
        {{ name_key('header') }} as header_key,
        bool_or(is_used) as is_used
    from all_rows
    semi join findings using (file, "row")
    group by all
),

-- An ambiguous format puts the whole column in doubt, wherever it was noticed.
judged as (
    select
        findings.* replace (
            if(cells.is_used is false, 'warning', findings.severity) as severity,
            findings.message || {{ unless_used('cells.is_used is not false') }} as message
        )
    from findings
    left join cells
        on
            findings.file = cells.file and findings.row = cells.row
            and {{ name_key('findings."column"') }} = cells.header_key
            and findings.severity = 'error' and findings."check" != 'ambiguous_format'
),

-- The readers list only the first cells of a column, and those may all be on unused rows.
unlisted as (
    select distinct
        file,
        "row",
        header
    from unreadable
    where is_used and not exists (select 1 from judged where judged.severity = 'error')
),

kept as ({{ first_of_each('unlisted', 'header') }})

select * from judged
union all by name
select
    'error' as severity,
    'unparseable_value' as "check",
    file,
    "row",
    header as "column",
    'This cell cannot be read as a number or date. Correct it, or leave it blank if unknown.' as message,
    stands_for
from kept
union all by name
select
    if(sum(row_count) over same_input = 0 and input in ('hauls', 'fleet', 'grid'), 'error', 'warning') as severity,
    'empty_file' as "check",
    file,
    'The table has a header but no rows. Check that it is the right file and sheet, and that it was saved whole.'
        as message
from {{ ref('input_files') }}
where result = 'file'
window same_input as (partition by input)
qualify row_count = 0
