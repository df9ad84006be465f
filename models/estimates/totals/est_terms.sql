{{ config(meta={'only_with': 'totals'}) }}

with series as ({{ bycatch_series() }}),

replaced_years as (select * from {{ source('study', 'replaced_years') }}),

years as (
    select * from {{ ref('est_annual') }}
    inner join series using (analysis, species, disposition)
    where estimate is not null
),

unreplaced as (
    select * from years
    anti join replaced_years using (analysis, year)
),

-- How far each published year moves with each fitted one. A geometric mean of n moves by 1/n of a source's share.
slopes as (
    select
        years.analysis,
        years.origin,
        years.series_id,
        years.year,
        years.replaced,
        years.cv,
        coalesce(unreplaced.year, years.year) as source_year,
        case when not years.replaced then 1 when years.estimate > 0 then years.estimate / unreplaced.estimate else 0 end
        * years.scale / count(*) over sources as slope,
        years.estimate / count(*) over sources as estimate
    from years
    left join replaced_years as spans on years.replaced and years.analysis = spans.analysis and years.year = spans.year
    left join unreplaced
        on
            years.analysis = unreplaced.analysis and years.series_id = unreplaced.series_id
            and unreplaced.year between spans.first_year and spans.last_year
    where not years.replaced or unreplaced.year is not null
    window sources as (partition by years.analysis, years.series_id, years.year)
),

levels as (
    select
        analysis as origin,
        strata.series_id,
        year as source_year,
        parts.level,
        coalesce(sum(parts.share * strata.estimate), 0) as estimate
    from {{ ref('int_fleet_parts') }} as parts
    inner join {{ ref('est_strata') }} as strata using (analysis, year, stratum_id)
    where parts.has_mortality
    group by all
),

-- The deaths of a series' releases, where each level of a factor has its own mortality.
deaths as (
    select
        slopes.* exclude (slope, estimate),
        true as by_level,
        levels.level,
        slopes.slope * coalesce(mortalities.rate, 0) as weight,
        weight * levels.estimate as estimate
    from slopes
    inner join series using (analysis, origin, series_id)
    inner join levels using (origin, series_id, source_year)
    semi join {{ ref('est_fates') }} as fates
        on
            series.analysis = fates.analysis and series.species = fates.species and fates.by_level
            and list_contains(fates.live, series.disposition)
    left join {{ ref('est_mortalities') }} as mortalities
        on
            series.analysis = mortalities.analysis and series.species = mortalities.species
            and levels.level is not distinct from mortalities.level
),

terms as (
    select
        * exclude (slope),
        false as by_level,
        slope as weight
    from slopes
    where {{ study_has_sums() }}
    union all by name
    select * from deaths
    where {{ study_has('mortality_factor is not null') }}
),

-- The sums to work out: each period, and each year that est_annual does not settle by itself.
sums as (
    select
        terms.*,
        periods.period
    from terms
    inner join {{ source('study', 'periods') }} as periods
        on terms.year between periods.first_year and periods.last_year
    union all by name
    select * from terms
    where replaced or by_level
),

joint as ({{ method_results('bycatch', 'joint') }})

select
    dense_rank() over (
        order by sums.analysis, sums.series_id, sums.by_level, sums.period, if(sums.period is null, sums.year, 0)
    ) as sum_id,
    sums.*,
    joint.joint_draws as draws,
    joint.estimate as drawn_estimate,
    joint.se as drawn_se,
    joint.ci_upper as drawn_upper
from sums
left join joint
    on
        sums.origin = joint.analysis and sums.series_id = joint.series_id and sums.source_year = joint.year
        and sums.by_level = (joint.factor is not null) and sums.level is not distinct from joint.level
