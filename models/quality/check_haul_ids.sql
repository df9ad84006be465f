-- Haul ids that repeat, and catch or sizes of a haul that the hauls file lacks.

with hauls as (select * from {{ ref('stg_hauls') }}),

haul_keys as (select * from {{ ref('stg_haul_keys') }}),

catch as (select * from {{ ref('stg_catch') }}),

sizes as (select * from {{ ref('stg_sizes') }}),

id_columns as (
    select
        input,
        min(file) as file,
        string_agg(header, ', ' order by header) as header
    from {{ ref('stg_headers') }}
    where field = 'haul_id'
    group by input
),

repeats as (
    select
        hauls.file,
        hauls.row,
        hauls.haul_id,
        hauls.haul_key,
        haul_keys.hauls,
        min(hauls.row, 20) over (partition by hauls.haul_key) as first_rows
    from hauls
    inner join haul_keys on hauls.haul_key = haul_keys.haul_key
    where haul_keys.hauls > 1
),

strays as (
    {% for input in ['catch', 'sizes'] %}
        select
            '{{ input }}' as input,
            file,
            "row",
            haul_id
        from {{ input }}
        where haul_number is null and haul_id is not null
        {{ 'union all' if not loop.last }}
    {% endfor %}
),

kept_repeats as ({{ first_of_each('repeats', '1', 'haul_key, file, "row"') }}),

kept_strays as ({{ first_of_each('strays', 'input') }})

select
    'error' as severity,
    'repeated_haul_id' as "check",
    kept_repeats.file,
    kept_repeats.row,
    id_columns.header as "column",
    kept_repeats.haul_id as value,
    format(
        'The haul id {} is on {:,} rows ({}). Give each haul its own id, list more columns in `hauls.id`, or '
        || 'delete the copies.',
        kept_repeats.haul_id, kept_repeats.hauls, array_to_string(kept_repeats.first_rows, ', ')
    ) as message,
    kept_repeats.stands_for
from kept_repeats
inner join id_columns on id_columns.input = 'hauls'
union all
select
    'error' as severity,
    'unknown_haul' as "check",
    kept_strays.file,
    kept_strays.row,
    id_columns.header as "column",
    kept_strays.haul_id as value,
    format(
        'There is no haul {} in {}. Add the haul there, or correct the id; leading zeros count.',
        kept_strays.haul_id, haul_columns.file
    ) as message,
    kept_strays.stands_for
from kept_strays
inner join id_columns on kept_strays.input = id_columns.input
inner join id_columns as haul_columns on haul_columns.input = 'hauls'
