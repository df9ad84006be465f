{{ config(meta={'only_with': 'grid'}) }}

-- An index is a sum over the whole grid, so no row of it may be left out, whatever `incomplete_rows` says.
{% set has_grid = study_has('has_grid') %}

with cells as (select * from ({{ analysis_grids() }}) where {{ has_grid }}),

headers as (select * from {{ ref('stg_headers') }} where input = 'grid'),

blanks as (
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
    semi join cells
        on
            odd_values.file = cells.file and odd_values.row = cells.row
            and list_contains(
                ['position', 'area']
                || list_transform(cells.needed_factors, lambda place: 'factor_' || place)
                || list_transform(cells.needed_covariates, lambda place: 'covariate_' || place),
                odd_values.field
            )
    where odd_values.input = 'grid' and odd_values.problem in ('blank', 'ungrouped')
),

areas as (
    select
        'impossible_area' as "check",
        raw.file,
        raw.row,
        (select headers.header from headers where headers.field = 'area') as "column",
        'A cell''s area must be a finite number above 0. Correct it, or delete the row if the cell is all land.'
            as message
    from {{ source('raw', 'grid') }} as raw
    semi join cells on raw.file = cells.file and raw.row = cells.row and cells.area is null
    where not isnan(raw.area)
),

repeats as (
    select
        'repeated_grid_cell' as "check",
        file,
        "row",
        format(
            'This cell has the position of row {} of {}, so its area would count twice. Keep one row for each cell, '
            || 'and not one for each year or season. If a cell is split, give each part its own centre and area.',
            first_value("row") over same_place, first_value(file) over same_place
        ) as message
    from cells
    where {{ 'north is not null' if study_has_positions() else 'false' }}
    window same_place as (partition by analysis{{ ', north, east' if study_has_positions() }} order by file, "row")
    qualify row_number() over same_place > 1
),

observed_levels as (
    select distinct
        uses.analysis,
        headers.factor_position,
        base_cells.levels[headers.factor_position] as level
    from {{ ref('int_analysis_cells') }} as uses
    inner join {{ ref('int_base_cells') }} as base_cells on uses.cell_id = base_cells.cell_id
    cross join headers
    where uses.input = 'hauls' and uses.status = 'used'
),

unknown_levels as (
    select
        'grid_level_unobserved' as "check",
        cells.analysis,
        headers.header as "column",
        cells.levels[headers.factor_position] as value,
        min(cells.file) as file,
        arg_min(cells.row, (cells.file, cells.row)) as "row",
        format(
            '{} uses no haul with the level ''{}'', so it cannot predict the {:,} cell(s) that have it. Spell it as '
            || 'the hauls do, join it to another level with `groups`, or leave it out with `where`.',
            cells.analysis, cells.levels[headers.factor_position], count(*)
        ) as message
    from cells
    inner join {{ source('study', 'analyses') }} as analyses on cells.analysis = analyses.analysis
    inner join headers on list_contains(analyses.cell_factors, headers.factor_position)
    anti join observed_levels as observed
        on
            cells.analysis = observed.analysis and headers.factor_position = observed.factor_position
            and cells.levels[headers.factor_position] = observed.level
    where
        cells.levels[headers.factor_position] is not null
        and cells.analysis in (select observed_levels.analysis from observed_levels)
    group by cells.analysis, headers.header, cells.levels[headers.factor_position]
),

filters as (
    select
        filters.*,
        factors.factor,
        list_contains(analyses.cell_factors, filters.position) as is_fitted
    from {{ source('study', 'filters') }} as filters
    inner join {{ source('study', 'analyses') }} as analyses on filters.analysis = analyses.analysis
    inner join {{ source('study', 'factors') }} as factors on filters.position = factors.position
    where analyses.uses_grid and exists (select 1 from headers)
),

-- A fitted factor with one level in the whole grid, such as a season, is held at that level.
levels_not_in_grid as (
    select
        filters.analysis,
        headers.file,
        headers.header,
        observed.level
    from filters
    inner join headers on filters.position = headers.factor_position
    inner join observed_levels as observed
        on filters.analysis = observed.analysis and filters.position = observed.factor_position
    semi join cells as any_cell on filters.analysis = any_cell.analysis
    anti join cells on filters.analysis = cells.analysis and observed.level = cells.levels[filters.position]
    where
        not filters.is_fitted or 1 < (
            select count(distinct names.name) from {{ ref('stg_names') }} as names
            where names.input = 'grid' and names.field = headers.field
        )
),

faults as (
    select * from blanks
    union by name
    select * from areas
    union by name
    select * from repeats
    union by name
    select * from unknown_levels
),

kept as ({{ first_of_each('faults', '"check", "column"') }})

select
    'error' as severity,
    *
from kept
union all by name
select
    'error' as severity,
    'empty_grid' as "check",
    (select min(headers.file) from headers) as file,
    analyses.analysis,
    format('The `where` of {} keeps no cell of the grid. Spell its levels alike in both.', analyses.analysis) as message
from {{ source('study', 'analyses') }} as analyses
anti join cells on analyses.analysis = cells.analysis
where analyses.uses_grid and exists (select 1 from {{ ref('stg_grid') }})
union all by name
select
    'warning' as severity,
    'grid_unused' as "check",
    min(file) as file,
    'No analysis predicts the grid, so it changes no result. It is for `method: model_index`.' as message
from headers
where not exists (select 1 from {{ source('study', 'analyses') }} where uses_grid)
having count(*) > 0
union all by name
select
    'warning' as severity,
    'factor_not_in_grid' as "check",
    (select min(grid.file) from headers as grid) as file,
    filters.factor as "column",
    filters.analysis,
    format(
        '{1} keeps only some hauls by {0}, but the grid has no such column, so their rate is applied to all of its '
        || 'cells. Add the column to filter the grid too. If {0} is no place, as a season or a gear is not, fill that '
        || 'column with a level that `where` keeps.',
        filters.factor, filters.analysis
    ) as message
from filters
anti join headers on filters.position = headers.factor_position
union all by name
select
    'warning' as severity,
    'level_in_one_file' as "check",
    file,
    header as "column",
    level as value,
    analysis,
    format(
        '{} uses hauls with the level ''{}'', but no cell of the grid. If the level has another name here, its cells '
        || 'are missing from the index: make the two agree.', analysis, level
    ) as message
from levels_not_in_grid
