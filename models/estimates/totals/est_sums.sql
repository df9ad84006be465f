{{ config(meta={'only_with': 'sums'}) }}

with series as ({{ bycatch_series() }}),

joint as ({{ method_results('bycatch', 'joint') }}),

year_terms as (select * from {{ ref('est_terms') }}),

-- The totals to work out: each period, and each year that annual_bycatch does not settle by itself.
total_terms as (
    select
        year_terms.*,
        { 'analysis': year_terms.analysis, 'period': periods.period, 'year': 0, 'by_level': year_terms.by_level }
            as total_id
    from year_terms
    inner join {{ source('study', 'periods') }} as periods
        on year_terms.year between periods.first_year and periods.last_year
    union all
    select
        *,
        { 'analysis': analysis, 'period': '', 'year': year_terms.year, 'by_level': by_level } as total_id
    from year_terms
    where replaced or by_level
),

weights as (
    select
        origin as analysis,
        series_id,
        total_id,
        source_year as year,
        by_level,
        level,
        sum(weight) as weight,
        sum(estimate) as estimate
    from total_terms
    group by all
),

efforts as (
    select
        analysis,
        year,
        stratum_id,
        false as by_level,
        null as level,
        fleet_effort as effort,
        fleet_effort_se as effort_se
    from {{ ref('int_fleet_strata') }}
    union all
    select
        analysis,
        year,
        stratum_id,
        true as by_level,
        level,
        effort,
        effort_se
    from {{ ref('int_fleet_parts') }}
    where has_mortality
),

terms as (
    select
        analysis,
        weights.series_id,
        weights.total_id,
        year,
        efforts.stratum_id,
        sum(weights.weight * efforts.effort) as effort,
        sqrt(sum((weights.weight * efforts.effort_se) ^ 2)) as effort_se
    from weights
    inner join efforts using (analysis, year, by_level)
    where weights.level is not distinct from efforts.level
    group by all
),

by_design as ({{ design_totals('terms') }}),

-- A method that states its SEs takes only their correlation from its draws, whose longest tail is cut for that.
capped as (
    select
        *,
        factor is not null as by_level,
        if(se is null, 'infinity'::double, list_aggregate(joint_draws, 'quantile_disc', 0.995)) as cap
    from joint
    where joint_draws is not null
),

pieces as (
    select
        *,
        list_stddev_samp(list_transform(joint_draws, lambda draw: least(draw, cap))) as capped_sd
    from capped
),

drawn_terms as (
    select
        weights.*,
        pieces.joint_draws,
        pieces.cap,
        pieces.ci_upper,
        list_min(pieces.joint_draws) as seen,
        -- A catch too rare for the draws to show is independent of the others.
        if(pieces.capped_sd = 0, pieces.se, 0) as undrawn_se,
        pieces.estimate is null as is_median,
        coalesce(pieces.se / nullif(pieces.capped_sd, 0), 1) as to_se
    from weights
    left join pieces
        on
            weights.analysis = pieces.analysis and weights.series_id = pieces.series_id and weights.year = pieces.year
            and weights.by_level = pieces.by_level and weights.level is not distinct from pieces.level
    qualify
        bool_and(pieces.joint_draws is not null or weights.estimate = 0)
            over (partition by weights.series_id, weights.total_id)
),

term_draws as (
    select
        * exclude (joint_draws),
        unnest(joint_draws) as value,
        generate_subscripts(joint_draws, 1) as draw
    from drawn_terms
),

summed_draws as (
    select
        series_id,
        total_id,
        bool_or(is_median) as is_median,
        sum(weight * value) as value,
        sum(weight * to_se * least(value, cap)) as spread
    from term_draws
    group by series_id, total_id, draw
),

by_draws as (
    select
        series_id,
        total_id,
        if(bool_or(is_median), median(value), null) as median,
        var_samp(spread) as variance,
        list(value order by value) as draws
    from summed_draws
    group by all
),

-- A sum's upper bound is at least any one term's, plus what was seen in the rest. The draws of a rare catch may not
-- reach that, since a term's bound allows for one more catch however unlikely it is.
rare as (
    select
        series_id,
        total_id,
        sum(weight * seen) + max(weight * (ci_upper - seen)) as least_upper,
        coalesce(sum((weight * undrawn_se) ^ 2), 0) as variance
    from drawn_terms
    group by all
),

sums as (
    select
        analysis,
        series_id,
        total_id,
        count(distinct year) as years_estimated,
        sum(estimate) as estimate
    from total_terms
    group by all
),

totals as (
    select
        series.*,
        sums.total_id,
        sums.years_estimated,
        coalesce(by_draws.median, sums.estimate) as estimate,
        if(series.is_design, coalesce(by_design.variance, 0), by_draws.variance + rare.variance) as variance,
        rare.least_upper,
        by_design.summed_se,
        by_design.freedom,
        by_draws.draws
    from sums
    inner join series using (analysis, series_id)
    left join by_design using (series_id, total_id)
    left join by_draws using (series_id, total_id)
    left join rare using (series_id, total_id)
),

replacements as (
    select distinct
        analysis,
        series_id,
        year,
        total_id
    from total_terms
    where replaced
),

-- A replaced year's SE is more than its sources give it. The rest is an error of its own.
own_errors as (
    select
        totals.series_id,
        replacements.total_id,
        sum(greatest(0, (totals.estimate * years.cv) ^ 2 - totals.variance)) as variance
    from totals
    inner join {{ ref('annual_bycatch') }} as years using (analysis, species, disposition)
    inner join replacements using (analysis, series_id, year)
    where totals.total_id['year'] = years.year and totals.total_id['by_level'] = replacements.total_id['by_level']
    group by all
),

results as (
    select
        totals.* exclude (summed_se, draws),
        sqrt(totals.variance + coalesce(own_errors.variance, 0)) as se,
        greatest(totals.summed_se, se) as summed_se,
        {{ t_point('totals.freedom') }} as t,
        if(
            own_errors.variance > 0 and totals.variance > 0,
            list_transform(
                totals.draws,
                lambda draw: greatest(
                    0, totals.estimate + (draw - totals.estimate) * sqrt(1 + own_errors.variance / totals.variance)
                )
            ),
            totals.draws
        ) as draws
    from totals
    left join own_errors using (series_id, total_id)
),

bounded as (
    select
        results.*,
        case
            when results.is_design then {{ design_bound(-1, 'results.interval_kind', 'results') }}
            -- A species that was never caught may be absent, although its draws suppose that it is there.
            when results.draws is not null and results.estimate = 0 then 0
            else list_aggregate(results.draws, 'quantile_cont', 0.025)
        end as ci_lower,
        case
            when results.is_design then {{ design_bound(1, 'results.interval_kind', 'results') }}
            when results.draws is not null
                then greatest(results.least_upper, list_aggregate(results.draws, 'quantile_cont', 0.975))
        end as ci_upper
    from results
)

select
    analysis,
    species,
    disposition,
    nullif(total_id['period'], '') as period,
    nullif(total_id['year'], 0) as year,
    total_id['by_level'] as by_level,
    years_estimated,
    estimate,
    -- As standard_error in stats/draws.py.
    if(draws is null, se, least(se, (ci_upper - ci_lower) / 3)) as se,
    ci_lower,
    ci_upper,
    freedom,
    draws
from bounded
where {{ study_has_sums() }}
