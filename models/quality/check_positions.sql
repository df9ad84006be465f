{{ config(meta={'only_with': 'positions'}) }}

-- No finding gives a position, because findings reach the report and the exports.
{% set is_degrees = study_has('is_degrees') %}

with analyses as (select * from {{ source('study', 'analyses') }} where uses_positions),

needed as (select cell_id from {{ ref('needed_cells') }} semi join analyses using (analysis)),

-- Staging has only the first row of a haul or trip, which speaks for the others.
odd_rows as (
    {% for input in ['hauls', 'fleet', 'grid'] %}
        select
            '{{ input }}' as input,
            raw.file,
            raw.row,
            case
                when {{ is_degrees }} and (isinf(raw.north) or isinf(raw.east)) then 'parts'
                when list_has_any([abs(raw.north), abs(raw.east)], [99.99, 999, 999.9, 999.99, 9999, 99999, 999999])
                    then 'code'
                when not {{ is_degrees }} then 'metres'
                when abs(raw.north) = 99 then 'code'
                when abs(raw.east) <= 90 and raw.north between -180 and 360 then 'past_the_pole'
                else 'impossible'
            end as problem,
            bool_or({{ 'true' if input == 'grid' else 'staged.cell_id in (select cell_id from needed)' }}) as is_used
        from {{ source('raw', input) }} as raw
        inner join {{ ref('stg_' ~ input) }} as staged on raw.file = staged.file and raw.row = staged.row
        where not isnan(raw.north) and not isnan(raw.east) and not {{ is_a_position('raw') }}
        group by all
        {{ 'union all' if not loop.last }}
    {% endfor %}
),

kept as ({{ first_of_each('odd_rows', 'input, problem, is_used') }}),

fields as ({{ columns_of_fields() }}),

headers as (select * from fields where field = 'position'),

grid_cells as ({{ analysis_grids() }}),

-- An index is a sum over the whole grid, so no row of it may be left out, whatever `incomplete_rows` says.
grid_faults as (
    select
        'missing_value' as "check",
        odd_values.file,
        odd_values.row,
        odd_values.header as "column",
        if(
            odd_values.problem = 'ungrouped',
            format('{} is in none of the factor''s `groups`. Add it to one.', odd_values.value),
            'The value is missing. Fill it in. Delete the row only if the index should not cover this cell.'
        ) as message
    from {{ ref('stg_odd_values') }} as odd_values
    semi join grid_cells
        on
            odd_values.file = grid_cells.file and odd_values.row = grid_cells.row
            and list_contains(
                ['position', 'area']
                || list_transform(grid_cells.needed_factors, lambda place: 'factor_' || place)
                || list_transform(grid_cells.needed_covariates, lambda place: 'covariate_' || place),
                odd_values.field
            )
    where odd_values.input = 'grid' and odd_values.problem in ('blank', 'ungrouped')
    union by name
    select
        'impossible_area' as "check",
        raw.file,
        raw.row,
        (select fields.header from fields where fields.field = 'area') as "column",
        'A cell''s area must be a finite number above 0. Correct it, or delete the row if the cell is all land.'
            as message
    from {{ source('raw', 'grid') }} as raw
    semi join grid_cells on raw.file = grid_cells.file and raw.row = grid_cells.row and grid_cells.area is null
    where not isnan(raw.area)
),

kept_grid_faults as ({{ first_of_each('grid_faults', '"check", "column"') }})

select
    if(kept.is_used, 'error', 'warning') as severity,
    case kept.problem
        when 'past_the_pole' then 'swapped_position'
        when 'metres' then 'position_unit'
        else 'impossible_position'
    end as "check",
    kept.file,
    kept.row,
    headers.header as "column",
    case kept.problem
        when 'parts'
            then
                'The parts of this position cannot be right. Minutes and seconds are under 60, only the last part has '
                || 'decimals, and a minus sign agrees with the hemisphere. Correct it, or leave it blank if unknown.'
        when 'code'
            then
                'This position looks like a missing-value code, such as -999. If so, leave it blank, or list the code '
                || 'under `missing` in this file''s entry in study.yml.'
        when 'metres'
            then
                'No place on Earth has this x and y in km. If the columns are in metres, add `unit: m` to the '
                || 'position. Otherwise correct this row.'
        when 'past_the_pole'
            then
                'This latitude is past a pole, but could be a longitude. If the two are swapped, exchange them: in '
                || 'study.yml if all rows are like this, and otherwise in this row. If not, correct the latitude.'
        when 'impossible'
            then
                'A latitude is from -90 to 90, and a longitude from -180 to 360. Correct this row. If all rows have '
                || '4530 for 45°30'', add `packed: DDMM` to the position. If they are on a projection, name them as '
                || '`x` and `y`.'
    end || if(kept.is_used, '', ' No model needs this position, so the row is only left off the maps.') as message,
    kept.stands_for
from kept
inner join headers on kept.input = headers.input
union all by name
select
    'warning' as severity,
    'missing_position' as "check",
    min(blanks.file) as file,
    arg_min(blanks.row, (blanks.file, blanks.row)) as "row",
    any_value(headers.header) as "column",
    format(
        '{:,} row(s), such as this one, have no position, and are on no map. Fill it in where it is known.',
        count(distinct hash(blanks.file, blanks.row))
    ) as message
from {{ ref('stg_odd_values') }} as blanks
inner join headers on blanks.input = headers.input
where
    blanks.field = 'position' and blanks.problem = 'blank' and blanks.input != 'grid'
    -- Otherwise they are reported as any missing value is.
    and not exists (select 1 from analyses where blanks.input = 'hauls' or analyses.uses_fleet)
group by blanks.input
union all by name
select
    'error' as severity,
    *
from kept_grid_faults
