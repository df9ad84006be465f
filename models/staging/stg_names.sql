with headers as (select * from {{ ref('stg_headers') }}),

spellings as (
    select
        input,
        field,
        value as spelling,
        sum(row_count)::bigint as row_count,
        min(file) as file,
        arg_min(first_row, (file, first_row)) as first_row
    from {{ source('raw', 'spellings') }}
    group by all
    union all by name
    select
        input,
        'species' as field,
        species as spelling,
        0 as row_count,
        file
    from headers
    where species is not null
),

keyed as (
    select
        spellings.*,
        headers.header,
        coalesce(headers.is_grouped, false) as is_grouped,
        {{ tidy_name('spellings.spelling') }} as tidy,
        {{ name_key('spellings.spelling') }} as name_key
    from spellings
    left join headers on spellings.input = headers.input and spellings.field = headers.field
),

-- The study's spelling wins, then the commonest.
usual_spellings as (
    select distinct on (field, name_key) * from (
        select
            field,
            name_key,
            tidy,
            sum(row_count) as uses
        from keyed
        where not is_grouped
        group by all
        union all
        select
            field,
            {{ name_key('name') }} as name_key,
            name as tidy,
            1e18 as uses
        from {{ source('study', 'names') }}
    )
    order by uses desc, tidy = upper(tidy) asc, tidy asc
),

-- A group takes in its values, `01` for `1` too, and its own name unless that is a number.
group_keys as (
    select distinct on (field, name_key) * from (
        select
            field,
            level,
            unnest([
                {{ name_key('spelling') }},
                ltrim({{ name_key('spelling') }}, '0') || '#',
                if(try_cast(level as double) is null, {{ name_key('level') }}, null)
            ]) as name_key,
            unnest([1, 1, 2]) as preference
        from {{ source('study', 'factor_groups') }}
    )
    order by preference
)

select
    keyed.input,
    keyed.field,
    keyed.spelling,
    if(keyed.is_grouped, coalesce(exact.level, unpadded.level), usual_spellings.tidy) as name,
    keyed.is_grouped,
    keyed.row_count,
    keyed.file,
    keyed.first_row,
    keyed.header
from keyed
left join usual_spellings on keyed.field = usual_spellings.field and keyed.name_key = usual_spellings.name_key
left join group_keys as exact on keyed.field = exact.field and keyed.name_key = exact.name_key
left join group_keys as unpadded
    on keyed.field = unpadded.field and ltrim(keyed.name_key, '0') || '#' = unpadded.name_key
