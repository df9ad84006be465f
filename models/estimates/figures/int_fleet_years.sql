select
    cells.analysis,
    cells.year,
    sum(if(cells.status = 'incomplete', coalesce(cells.effort, 0), 0))
    * coalesce(any_value(multipliers.multiplier), 1) as effort_left_out
from {{ ref('int_analysis_cells') }} as cells
left join {{ ref('stg_multiplier') }} as multipliers on cells.year = multipliers.year
where cells.input = 'fleet' and cells.status != 'filtered' and cells.year is not null
group by cells.analysis, cells.year
