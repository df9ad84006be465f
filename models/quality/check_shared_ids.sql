{% set fewest_lists, usual_share = 3, 0.9 %}
{% set has_any = has_later_rows('hauls') or has_later_rows('fleet') %}

with later_rows as (select * from {{ ref('stg_later_rows') }} where {{ has_any }}),

differences as (
    {% for cells in ['numbers', 'texts'] %}
        select
            later_rows.*,
            own.header,
            own.field,
            {{ as_typed('own.value') if cells == 'numbers' else 'own.value' }} as value,
            {{ as_typed('earlier.value') if cells == 'numbers' else 'earlier.value' }} as first_value
        from later_rows
        inner join {{ source('raw', cells) }} as own
            on later_rows.input = own.input and later_rows.file = own.file and later_rows.row = own.row
        inner join {{ source('raw', cells) }} as earlier
            on
                later_rows.first_file = earlier.file and later_rows.first_row = earlier.row
                and own.input = earlier.input and own.field = earlier.field and own.header = earlier.header
        where own.input in ('hauls', 'fleet') and own.value is distinct from earlier.value
        {{ 'union all' if not loop.last }}
    {% endfor %}
),

disagreements as (
    select distinct on (input, file, "row", header) * from differences
    where
        {{ name_key('value') }} is distinct from {{ name_key('first_value') }}
        and not (field = 'vessel' and partner_id is not null)
        -- Each boat of a pair times the tow itself.
        and not coalesce(
            field = 'effort' and partner_id is not null
            and try_cast(value as double) / try_cast(first_value as double) between 1 / 1.5 and 1.5,
            false
        )
    order by value
),

fields as ({{ columns_of_fields() }}),

blank_ids as (select * from {{ ref('stg_odd_values') }} where field = 'fleet_id'),

-- A haul's rows of one species, as a table of lengths has them. Rows that all have 1 are single animals.
lists as (
    select
        min((file, "row")) as place,
        min(amount) = max(amount) as is_repeated,
        count(*) over () as all_lists
    from {{ ref('stg_catch') }}
    where amount > 0 and haul_number is not null and {{ has_later_rows('hauls') }}
    group by haul_number, species, disposition
    having count(*) > 1 and bool_or(abs(amount / raised_by - 1) > 1e-9)
),

kept as ({{ first_of_each('disagreements', 'input, header') }}),

kept_blanks as ({{ first_of_each('blank_ids', 'header') }})

select
    'error' as severity,
    if(input = 'hauls', 'haul_rows_disagree', 'trip_rows_disagree') as "check",
    file,
    "row",
    header as "column",
    if(field = 'position', null, value) as value,
    format(
        'The {} {} has {} here, and {} in row {} of {}. ',
        if(input = 'hauls', 'haul', 'trip'), id,
        if(field = 'position', 'one position', coalesce(value, 'a blank')),
        if(field = 'position', 'another, or a blank,', coalesce(first_value, 'a blank')),
        first_row, first_file
    ) || if(
        input = 'hauls',
        'If they are one haul, write the whole haul''s value on each of its rows. If they are different hauls, add '
        || 'the column that tells them apart to `hauls.id` and `catch.haul`, but never the species or a row number. '
        || 'Both boats of a pair trawl make one haul: name one of them on all of its rows.',
        'If they are different trips, or parts of one that each have their own effort, add the column that tells '
        || 'them apart to `fleet.id`, but never the species. If each part repeats the whole trip''s effort, '
        || 'first divide it among the parts. '
        || 'Make the values agree only if one is mistyped, or if two boats logged one tow of a pair trawl.'
    ) as message,
    stands_for
from kept
union all by name
select
    'error' as severity,
    'missing_value' as "check",
    file,
    "row",
    header as "column",
    'Without its id, this row''s effort may or may not be counted on another. Fill in its trip''s id, or a new '
    || 'one if it is a trip of its own.' as message,
    stands_for
from kept_blanks
union all by name
select
    'note' as severity,
    'pair_tows' as "check",
    min(file) as file,
    arg_min("row", (file, "row")) as "row",
    format(
        '{:,} id(s), such as this row''s, are shared by two vessels. Each was taken as one tow or trip of a pair, '
        || 'whose effort counts once, as its first row gives it. '
        || 'If each vessel numbers its own trips, add the vessel''s column to `fleet.id`.',
        count(distinct hash(first_file, first_row))
    ) as message
from later_rows
where partner_id is not null
having count(*) > 0
union all by name
select
    'warning' as severity,
    'repeated_catch_total' as "check",
    min(lists.place)[1] as file,
    min(lists.place)[2] as "row",
    fields.header as "column",
    format(
        'Where a haul has several rows of a species, they have the same amount in {:,} of {:,} cases. The rows are '
        || 'added up. If the amount is the haul''s total, repeated for each length, the catch is too high: name '
        || 'the columns of each row''s own number and raising factor as `catch.amount`, or keep the total on one '
        || 'of its rows and write 0 on the others.',
        count(*), any_value(lists.all_lists)
    ) as message
from lists
inner join fields on fields.field = 'amount'
where lists.is_repeated
group by fields.header
having count(*) >= greatest({{ fewest_lists }}, {{ usual_share }} * any_value(lists.all_lists))
