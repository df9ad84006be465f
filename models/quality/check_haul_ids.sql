{% set may_leave_out =
    study_has("incomplete_rows = 'exclude'") == 'true' and has_rows(ref('stg_catch'), 'haul_number is null')
%}
{% set has_no_analyses = 'not exists (select 1 from ' ~ source('study', 'analyses') ~ ')' %}

with catch as (select * from {{ ref('stg_catch') }}),

sizes as (select * from {{ ref('stg_sizes') }}),

analysed as (select distinct unnest(members) as species from {{ ref('int_series') }}),

id_columns as (select * from ({{ columns_of_fields() }}) as fields where field = 'haul_id'),

repeats as (
    select
        hauls.file,
        hauls.row,
        hauls.haul_id,
        hauls.haul_key,
        haul_keys.hauls,
        min(hauls.row, 20) over (partition by hauls.haul_key) as first_rows,
        bool_or(
            {{ has_no_analyses }} or hauls.cell_id in (select cell_id from {{ ref('needed_cells') }})
            or hauls.haul_number in (select sizes.haul_number from sizes where sizes.haul_number is not null)
        ) over (partition by hauls.haul_key) as is_used
    from {{ ref('stg_hauls') }} as hauls
    inner join {{ ref('stg_haul_keys') }} as haul_keys on hauls.haul_key = haul_keys.haul_key
    where haul_keys.hauls > 1
),

-- Leaving out a row of a haul that is listed would leave that haul in, with too little catch.
bare_hauls as (
    select distinct {{ bare_id('haul_id') }} as bare from {{ ref('stg_hauls') }}
    where haul_id is not null and {{ may_leave_out }}
),

-- A stray is a row that names a haul which is not listed.
strays as (
    select
        *,
        'catch' as input,
        {{ has_no_analyses }} or species is null or species in (select analysed.species from analysed) as is_used,
        {{ may_leave_out }} and exists (select 1 from catch as placed where placed.haul_number is not null)
        and {{ bare_id('haul_id') }} not in (select bare_hauls.bare from bare_hauls) as is_left_out
    from catch
    where haul_number is null and haul_id is not null
    union all by name
    select
        *,
        'sizes' as input,
        true as is_used,
        false as is_left_out
    from sizes
    where haul_number is null and haul_id is not null
),

kept_repeats as ({{ first_of_each('repeats', 'is_used', 'haul_key, file, "row"') }}),

kept_strays as ({{ first_of_each('strays', 'input, is_used, is_left_out') }})

select
    if(kept_repeats.is_used, 'error', 'warning') as severity,
    'repeated_haul_id' as "check",
    kept_repeats.file,
    kept_repeats.row,
    id_columns.header as "column",
    kept_repeats.haul_id as value,
    format(
        'The haul id {} is on {:,} rows ({}). If they are one haul with a row for each species or animal, keep the '
        || 'id and the rows, and give `catch` this same `file` and id, with its `species` column. If they are '
        || 'different hauls, add the column that tells them apart to `hauls.id`, such as the trip or the year, but '
        || 'never the species or a row number. Delete only rows entered twice, as by both boats of a pair trawl.',
        kept_repeats.haul_id, kept_repeats.hauls, array_to_string(kept_repeats.first_rows, ', ')
    ) || {{ unless_used('kept_repeats.is_used') }} as message,
    kept_repeats.stands_for
from kept_repeats
inner join id_columns on id_columns.input = 'hauls'
union all
select
    if(kept_strays.is_used and not kept_strays.is_left_out, 'error', 'warning') as severity,
    'unknown_haul' as "check",
    kept_strays.file,
    kept_strays.row,
    id_columns.header as "column",
    kept_strays.haul_id as value,
    format(
        'There is no haul {} in {}. Correct the id; leading zeros count. If hauls are missing there, add them all, '
        || 'also those that caught nothing.',
        kept_strays.haul_id, haul_columns.file
    ) || case
        when kept_strays.is_left_out then ' The row is left out.'
        when kept_strays.is_used and kept_strays.input = 'catch' and {{ study_has("incomplete_rows = 'fail'") }}
            then ' If their records are lost, set `incomplete_rows: exclude` to leave such rows out and count them.'
        else {{ unless_used('kept_strays.is_used') }}
    end as message,
    kept_strays.stands_for
from kept_strays
inner join id_columns on kept_strays.input = id_columns.input
inner join id_columns as haul_columns on haul_columns.input = 'hauls'
