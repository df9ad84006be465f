-- Every row that the reader counted, and all of its catch, was used, filtered out or left out as incomplete.

with staged (input, row_count) as (
    values
    ('catch', (select count(*) from {{ ref('stg_catch') }})),
    ('sizes', (select count(*) from {{ ref('stg_sizes') }}))
)

select
    'rows were lost' as problem,
    analysis,
    input
from {{ ref('row_reconciliation') }}
where rows_read != rows_used + rows_filtered + rows_incomplete
union all by name
select
    'catch was lost' as problem,
    analysis,
    species,
    disposition
from {{ ref('catch_reconciliation') }}
where abs(catch_read - catch_used - catch_filtered - catch_incomplete) > 1e-9 * (catch_read + catch_from_unidentified)
union all by name
select
    'records were lost in staging' as problem,
    staged.input
from staged
inner join {{ ref('input_files') }} as files on staged.input = files.input
group by staged.input, staged.row_count
having sum(files.row_count) != staged.row_count
