{# At a coverage of c, the error of raising adds at most about c²/(1 − c) to the variance: 4% of the SE here. #}
{% set most_coverage = 0.25 %}

with analyses as (select * from {{ source('study', 'analyses') }}),

fields as ({{ columns_of_fields() }}),

raising_columns as (select * from fields where field in ('sampled', 'amount') order by field desc limit 1),

zero_factors as (select * from {{ ref('stg_catch') }} where raised_by = 0 and {{ study_has('has_raising_factors') }}),

kept as ({{ first_of_each('zero_factors', 'file') }}),

strata as (
    select
        analysis,
        year,
        stratum_id,
        fleet.fleet_effort,
        fleet.fleet_hauls,
        sum(cells.effort) as effort
    from {{ ref('int_subsampled_strata') }}
    inner join {{ ref('int_fleet_strata') }} as fleet using (analysis, year, stratum_id)
    inner join {{ ref('int_analysis_cells') }} as cells using (analysis, year, stratum_id)
    where cells.input = 'hauls' and fleet.fleet_effort > 0
    group by all
),

well_covered as (
    select
        analysis,
        year,
        sum(effort) > {{ most_coverage }} * sum(fleet_effort) as is_whole_year
    from strata
    group by analysis, year
    having bool_or(effort > {{ most_coverage }} * fleet_effort)
),

findings as (
    select
        if(well_covered.is_whole_year, 'error', 'warning') as severity,
        'raised_catch_not_exact' as "check",
        analysis,
        format(
            '{} takes the observed catch as exact, but it was raised from subsamples. In {}, observers saw over {} '
            || 'of the effort of {}, where the SE would be too small. Use `method: ratio`. Or, if one share applies '
            || 'to all of a haul''s catch, give the amounts as examined and move that share from `hauls.sampled` '
            || 'to the columns of `hauls.effort`.',
            analysis, {{ year_ranges('list(well_covered.year)') }}, {{ as_percent(most_coverage) }},
            if(well_covered.is_whole_year, 'the subsampled strata', 'a subsampled stratum')
        ) as message
    from well_covered
    inner join analyses using (analysis)
    where analyses.covers_observed_catch
    group by analysis, well_covered.is_whole_year
    union all
    select
        'note' as severity,
        'subsampled_hauls' as "check",
        analysis,
        format(
            'In {}, there is no finite population correction for {:,} combination{} of year and stratum, because '
            || 'catch there was raised from subsamples and is not exact.', analysis, count(*), if(count(*) = 1, '', 's')
        ) as message
    from strata
    inner join analyses using (analysis)
    where analyses.corrects_for_coverage and strata.fleet_hauls is not null
    group by analysis
)

select
    findings.*,
    raising_columns.file,
    raising_columns.header as "column"
from findings
cross join raising_columns
union all by name
select
    'warning' as severity,
    'zero_raising_factor' as "check",
    kept.file,
    kept.row,
    fields.header as "column",
    '0' as value,
    'A factor of 0 erases this row''s count. Write 1 if the count needs no raising. If the 0 is the count, list '
    || 'its column first in `catch.amount`.' as message,
    kept.stands_for
from kept
inner join fields on fields.field = 'amount'
