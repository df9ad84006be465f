with analyses as (select * from {{ source('study', 'analyses') }} where kind != 'derived'),

effort_columns as (select * from {{ ref('stg_headers') }} where input = 'fleet' and field = 'effort'),

-- In a table of years by strata, each cell of effort counts as a row.
rows_read as (
    select
        input,
        sum(row_count)::bigint * if(
            input = 'fleet' and {{ study_has('fleet_is_wide') }},
            (select count(*) from effort_columns),
            1
        ) as rows_read
    from {{ ref('input_files') }}
    where result = 'file'
    group by input
),

-- The later rows of a haul or trip share the fate of its first.
later_rows as (
    {% for input, staged in [('hauls', ref('stg_hauls')), ('fleet', ref('stg_fleet'))] %}
        select
            staged.cell_id,
            count(*) as later_count
        from {{ ref('stg_later_rows') }} as later
        inner join {{ staged }} as staged on later.first_file = staged.file and later.first_row = staged.row
        where later.input = '{{ input }}' and {{ has_later_rows(input) }}
        group by staged.cell_id
        {{ 'union all' if not loop.last }}
    {% endfor %}
),

cells as (
    select
        cells.analysis,
        cells.input,
        cells.status,
        cells.row_count + coalesce(later_rows.later_count, 0) as row_count
    from {{ ref('int_analysis_cells') }} as cells
    left join later_rows on cells.cell_id = later_rows.cell_id
    where {{ is_first_copy() }}
)

select
    analyses.analysis,
    rows_read.input,
    rows_read.rows_read,
    coalesce(sum(cells.row_count) filter (where cells.status = 'used'), 0)::bigint as rows_used,
    coalesce(sum(cells.row_count) filter (where cells.status = 'filtered'), 0)::bigint as rows_filtered,
    coalesce(sum(cells.row_count) filter (where cells.status = 'incomplete'), 0)::bigint as rows_incomplete
from analyses
inner join rows_read on rows_read.input = 'hauls' or (rows_read.input = 'fleet' and analyses.uses_fleet)
left join cells on analyses.analysis = cells.analysis and rows_read.input = cells.input
group by analyses.analysis, rows_read.input, rows_read.rows_read
order by analyses.analysis, rows_read.input
