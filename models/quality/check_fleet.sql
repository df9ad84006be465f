with needed_years as (select distinct year from {{ ref('needed_cells') }} where input = 'fleet'),

multipliers as (select * from {{ ref('stg_multiplier') }}),

odd_values as (select * from {{ ref('stg_odd_values') }}),

headers as (select * from {{ ref('stg_headers') }})

select distinct
    'error' as severity,
    'missing_multiplier' as "check",
    headers.file,
    headers.header as "column",
    analysis_cells.year::varchar as value,
    format('The fleet has effort in {0}, but there is no multiplier for {0}. Add its row.', analysis_cells.year)
        as message
from {{ ref('int_analysis_cells') }} as analysis_cells
inner join headers on headers.field = 'multiplier'
anti join multipliers on analysis_cells.year = multipliers.year and multipliers.multiplier is not null
where analysis_cells.input = 'fleet' and analysis_cells.status = 'used'
union all by name
select
    if(needed_years.year is null, 'warning', 'error') as severity,
    'repeated_multiplier' as "check",
    multipliers.file,
    multipliers.row,
    headers.header as "column",
    multipliers.year::varchar as value,
    format('{} has more than one multiplier. Keep one row for each year. ', multipliers.year)
    || 'If they are for parts of the fleet, remove `multiplier`, and list a column of them in `fleet.effort`.'
    || {{ unless_used('needed_years.year is not null') }} as message
from multipliers
inner join headers on headers.input = 'multiplier' and headers.field = 'year'
left join needed_years on multipliers.year = needed_years.year
qualify count(multipliers.year) over (partition by multipliers.year) > 1
union all by name
select
    'note' as severity,
    'filled_effort' as "check",
    min(fleet.file) as file,
    arg_min(fleet.row, (fleet.file, fleet.row)) as "row",
    coalesce(
        arg_min(fleet.effort_column, (fleet.file, fleet.row, fleet.effort_column)),
        (select min(headers.header) from headers where headers.input = 'fleet' and headers.field = 'effort')
    ) as "column",
    cells.year::varchar as value,
    format(
        'The blank effort of {:,} row(s) in {} is filled with {:.6g} in all, from the stratum''s nearby years.',
        cells.row_count, cells.year, cells.effort
    ) as message
from {{ ref('int_base_cells') }} as cells
inner join {{ ref('stg_fleet') }} as fleet on cells.cell_id = fleet.cell_id
where cells.is_filled and {{ study_has('fill_gaps > 0') }}
group by cells.cell_id, cells.year, cells.row_count, cells.effort
union all by name
select
    'warning' as severity,
    'missing_' || field as "check",
    file,
    min("row") as "row",
    header as "column",
    format(
        'This column is blank on {:,} rows, so {}. Fill it in.', count(*),
        if(field = 'hauls', 'their strata get no finite population correction', 'they add nothing to the SE')
    ) as message
from odd_values
where
    problem = 'blank' and field in ('effort_se', 'multiplier_se', 'hauls')
    and (file, "row") not in (select (blank.file, blank.row) from odd_values as blank where blank.field = 'effort')
group by file, field, header
