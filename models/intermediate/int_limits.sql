with software as (select * from {{ source('study', 'software') }}),

levels as (
    select
        'distinct values in the column' as what,
        field,
        min(file) as file,
        arg_min(header, file) as header,
        count(distinct name)::double as size,
        (select most_levels from software) as most,
        'Check that it is the right column, or class it with `breaks` or `groups`.' as remedy
    from {{ ref('stg_names') }}
    group by field
),

strata as (
    select
        'strata in the analysis' as what,
        analysis,
        max(cells.stratum_id) as size,
        (select most_strata from software) as most,
        'Use fewer factors, or fewer levels.' as remedy,
        count(distinct [cells.year, cells.stratum_id])::double
        * coalesce(len(analyses.species), (select size from levels where field = 'species'), 1)
        * if(analyses.is_summed, 1, coalesce((select size from levels where field = 'disposition'), 1)) as results
    from {{ ref('int_analysis_cells') }} as cells
    inner join {{ source('study', 'analyses') }} as analyses using (analysis)
    where cells.status = 'used'
    group by analysis, analyses.species, analyses.is_summed
)

select * from levels
union all by name
select * exclude (results) from strata
union all by name
select
    'cells of analysis, species, disposition, year and stratum' as what,
    (select sum(results) from strata) as size,
    most_cells as most,
    'Name the `species` of each analysis, or split the study.' as remedy
from software
