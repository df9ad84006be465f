with factors as (select list(factor order by position) as names from {{ source('study', 'factors') }})

select distinct
    cells.analysis,
    cells.stratum_id,
    cells.levels,
    coalesce(nullif(array_to_string(
        list_transform(generate_series(1, len(levels)), lambda place: names[place] || ' ' || levels[place]), ', '
    ), ''), 'all strata') as label
from {{ ref('int_analysis_cells') }} as cells
cross join factors
where cells.status = 'used'
