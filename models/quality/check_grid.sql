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

faults as (
    select * from blanks
    union by name
    select * from areas
),

kept as ({{ first_of_each('faults', '"check", "column"') }})

select
    'error' as severity,
    *
from kept
