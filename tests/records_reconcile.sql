-- Staging has one record for each row that the reader counted in a catch or sizes file.

with staged as (
    select
        'catch' as input,
        count(*) as row_count
    from {{ ref('stg_catch') }}
    union all
    select
        'sizes' as input,
        count(*) as row_count
    from {{ ref('stg_sizes') }}
)

select staged.* from staged
inner join {{ ref('input_files') }} as files on staged.input = files.input
group by staged.input, staged.row_count
having sum(files.row_count) != staged.row_count
