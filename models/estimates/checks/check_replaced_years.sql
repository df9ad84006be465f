-- Each year that `replace_years` names, and whether it could be replaced.

with years as (select * from {{ ref('est_years') }}),

replaced_years as (select * from {{ source('study', 'replaced_years') }}),

others as (
    select years.* from years
    anti join replaced_years using (analysis, year)
),

outcomes as (
    select
        replaced_years.*,
        years.species,
        years.disposition,
        years.estimate as original,
        count(others.estimate) as other_years,
        min(others.estimate) as least
    from replaced_years
    left join years using (analysis, year)
    left join others
        on
            years.analysis = others.analysis and years.species = others.species
            and years.disposition = others.disposition
            and others.year between replaced_years.first_year and replaced_years.last_year
    group by all
)

select
    if(least > 0, 'note', 'warning') as severity,
    'replaced_year' as "check",
    year::varchar as value,
    analysis,
    species,
    case
        when species is null
            then format('{} has no fleet effort in {}, so there is nothing to replace. Check the year.', analysis, year)
        when other_years = 0
            then format(
                'In {}, {} ({}) keeps its own {}: no other year from {} to {} has an estimate. Widen the range.',
                analysis, species, disposition, year, first_year, last_year
            )
        else format(
            'In {}, the estimate of {} ({}) for {} was {}, and is replaced by the geometric mean of {} other years '
            || 'from {} to {}.{}', analysis, species, disposition, year,
            coalesce(format('{:.6g}', original), 'NULL'), other_years, first_year, last_year,
            if(least = 0, ' One of them is 0, so the mean is 0. Choose another range.', '')
        )
    end as message
from outcomes
