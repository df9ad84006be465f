with id_columns as (select * from ({{ columns_of_fields() }}) where input = 'hauls'),

pairs as (
    select
        file,
        trip,
        vessel,
        count(*) as row_count,
        min("row") as first_row
    from {{ source('raw', 'hauls') }}
    where trip is not null or vessel is not null
    group by all
),

-- Vessels often number their own trips, so trips are compared within a vessel.
ids as (
    {% for field in ['trip', 'vessel'] %}
        select
            '{{ field }}' as field,
            {{ trip_or_vessel_key('vessel') if field == 'trip' else 'null' }} as of_vessel,
            {{ field }} as spelling,
            {{ trip_or_vessel_key(field) }} as id,
            sum(row_count)::bigint as row_count,
            min(file) as file,
            arg_min(first_row, (file, first_row)) as first_row
        from pairs
        where {{ field }} is not null
        group by all
        {{ 'union all' if not loop.last }}
    {% endfor %}
),

alike_ids as (
    select
        *,
        {{ bare_name('id') }} as bare
    from ids
    qualify count(*) over (partition by field, of_vessel, bare) > 1
),

spellings as (
    select
        *,
        {{ bare_name('name') }} as bare
    from {{ ref('stg_names') }}
    where name is not null and not is_grouped
    union all by name
    select
        alike_ids.* exclude (id),
        first(spelling) over (partition by field, of_vessel, id order by row_count desc, spelling asc) as name,
        id_columns.header
    from alike_ids
    inner join id_columns using (field)
),

names as (
    select
        field,
        of_vessel,
        name,
        bare,
        min(file) as file,
        arg_min(header, file) as header,
        arg_min(first_row, (file, first_row)) as first_row,
        sum(row_count) as row_count
    from spellings
    group by field, of_vessel, name, bare
),

species as (
    select
        *,
        regexp_replace(lower(strip_accents({{ narrowed('name') }})), '[^\pL\d]', '', 'g') as letters,
        regexp_replace({{ narrowed('name') }}, '\D', '', 'g') as digits
    from names
    where field = 'species' and not exists (select 1 from {{ ref('int_limits') }} where size > most)
),

alike as (
    select
        *,
        first(name) over (partition by field, of_vessel, bare order by row_count desc, name asc) as commonest
    from names
    where field != 'species' and bare != ''
    qualify name != commonest
)

select
    'note' as severity,
    'merged_spellings' as "check",
    file,
    first_row as "row",
    header as "column",
    spelling as value,
    format(
        '''{}'' is merged with ''{}'' on {:,} rows: they differ only in case, spaces or form.',
        spelling, name, row_count
    ) as message
from spellings
where spelling != name
union all
select
    'warning' as severity,
    if(field in ('trip', 'vessel'), 'similar_ids', 'similar_levels') as "check",
    file,
    first_row as "row",
    header as "column",
    name as value,
    format(
        '''{}'' and ''{}'' differ only in punctuation, spaces, accents, leading zeros or the width of their letters, '
        || 'and are counted apart{}. If they are one, spell them alike in every file.',
        name, commonest, if(field = 'vessel', ', for `min_vessels` too', '')
    ) as message
from alike
union all
select
    'warning' as severity,
    'similar_species' as "check",
    rarer.file,
    rarer.first_row as "row",
    rarer.header as "column",
    rarer.name as value,
    format(
        '''{}'' and ''{}'' are nearly identical, and are counted apart. If they are one species, correct the '
        || 'spelling or join them in `species_groups`.', rarer.name, commoner.name
    ) as message
from species as rarer
inner join species as commoner
    on rarer.digits = commoner.digits and (rarer.row_count, rarer.name) < (commoner.row_count, commoner.name)
-- Short codes differ by one letter by design.
where case
    when rarer.row_count = 0 or abs(length(rarer.letters) - length(commoner.letters)) > 2 then false
    else damerau_levenshtein(rarer.letters, commoner.letters) <= least(length(commoner.letters) // 6, 2)
end
