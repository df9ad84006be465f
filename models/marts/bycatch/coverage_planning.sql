-- The formulas are those of Curtis and Carretta (2020). The rate and dispersion are those since the rate last changed.

{# A change is clear at this level, shared among the years tried. Chi-square exceeds x with a chance under exp(-x/2). #}
{% set level = 0.01 %}

with last_years as (
    select
        analysis,
        year,
        sum(fleet_effort) as effort,
        if(count(fleet_hauls) = count(*), sum(fleet_hauls), null) as hauls
    from {{ ref('int_fleet_strata') }}
    group by analysis, year
    having effort > 0
    qualify year = max(year) over (partition by analysis)
),

years as (
    select
        analysis,
        series_id,
        year,
        sum(hauls) as hauls,
        sum(positive_hauls) as positive_hauls,
        sum(effort) as effort,
        sum(catch) as catch,
        sum(ss_catch + coalesce(positive_hauls * mean_catch ^ 2, 0)) as squares,
        coalesce(bool_and(most_catch = floor(most_catch) and abs(catch - round(catch)) < 1e-6), true) as is_whole
    from {{ ref('int_cells') }}
    -- The formulas are for hauls drawn with equal chance.
    where not {{ study_has('has_weights') }}
    group by analysis, series_id, year
),

-- The hauls of each year and all later ones. Counts are taken to vary at least as a Poisson does.
spans as (
    select
        analysis,
        series_id,
        year as first_year,
        max(year) over series as last_year,
        2 * ln(greatest(1, count(*) over series - 1) / {{ level }}) as clear_change,
        bool_and(is_whole) over series as is_count,
        sum(hauls) over since as n,
        sum(positive_hauls) over since as positives,
        sum(catch) over since as total,
        sum(effort) over since / n as effort_a_haul,
        total / n as catch_a_haul,
        greatest(
            if(is_count, 1, 0),
            (sum(squares) over since - n * catch_a_haul ^ 2) / nullif((n - 1) * catch_a_haul, 0)
        ) as dispersion
    from years
    window
        series as (partition by analysis, series_id),
        since as (partition by analysis, series_id order by year desc)
),

clustering as (select * from {{ ref('int_clustering') }}),

-- Going back from the last year, the first span with a clear change in it is cut where that change is clearest. The
-- mean catch is tested by its quasi-Poisson deviance. So is the share of hauls with any, as clumps can hide a fall.
changes as (
    select
        analysis,
        series_id,
        later.first_year,
        greatest(
            {{ deviance_of_split('whole.total', 'later.total') }} / nullif(whole.dispersion, 0),
            {{ deviance_of_split('whole.positives', 'later.positives') }}
            + {{ deviance_of_split('(whole.n - whole.positives)', '(later.n - later.positives)') }}
        ) / greatest(1, clustering.design_effect) as chi_square
    from spans as whole
    inner join spans as later using (analysis, series_id)
    left join clustering using (analysis, series_id)
    where whole.first_year < later.first_year and chi_square > whole.clear_change
    qualify
        row_number() over (
            partition by analysis, series_id order by whole.first_year desc, chi_square desc, later.first_year asc
        ) = 1
),

-- With no catch since the change, only the earlier years can say how large a clump might be.
observed as (
    select
        spans.* replace (
            if(spans.total > 0, spans.dispersion, arg_min(spans.dispersion, spans.first_year) over series) as dispersion
        ),
        spans.total = 0 and max(spans.total) over series > 0 as has_ceased
    from spans
    left join changes using (analysis, series_id)
    window series as (partition by analysis, series_id)
    qualify
        spans.first_year = coalesce(changes.first_year, min(spans.first_year) over series)
        and spans.effort_a_haul > 0
),

design_effects as (
    select
        analysis,
        series_id,
        sum(cells.cell['by_trips']) / nullif(sum(cells.cell['by_hauls']), 0) as design_effect
    from clustering
    inner join observed using (analysis, series_id)
    cross join unnest(clustering.cells) as cells (cell)
    where cells.cell['year'] >= observed.first_year or observed.has_ceased
    group by all
),

watched as (
    select
        analysis,
        series_id,
        sum(rate_hauls * watched_share) / sum(rate_hauls) as share
    from {{ ref('fit_design') }}
    where watched_share is not null
    group by analysis, series_id
),

-- Raised catch is no count, and keeps an error when every haul is observed.
subsampled as (select distinct analysis from {{ ref('int_subsampled_strata') }}),

-- Catch varies more where a trip's hauls are alike.
fisheries as (
    select
        observed.analysis,
        observed.series_id,
        observed.first_year,
        observed.last_year,
        observed.has_ceased,
        observed.catch_a_haul,
        subsampled.analysis is not null as is_raised,
        observed.is_count and not is_raised as is_count,
        last_years.year,
        greatest(2, round(coalesce(last_years.hauls, last_years.effort / observed.effort_a_haul))) as fleet_hauls,
        if(last_years.hauls is null, 1, coalesce(watched.share, 1)) as share_of_haul_watched,
        -- Where hauls are watched in part, the population is of such parts.
        fleet_hauls / share_of_haul_watched as units,
        observed.dispersion * greatest(1, design_effects.design_effect) as by_trips,
        if(by_trips < 1 + 1e-9, 1, ln(greatest(by_trips, 1)) / (by_trips - 1)) as clumps_an_animal
    from observed
    inner join last_years using (analysis)
    left join design_effects using (analysis, series_id)
    left join watched using (analysis, series_id)
    left join subsampled using (analysis)
),

plans as (
    select
        fisheries.* exclude (by_trips),
        fisheries.by_trips as dispersion,
        levels.coverage,
        greatest(1, round(levels.coverage * fisheries.fleet_hauls)) as n,
        if(fisheries.is_raised, 1, (fisheries.units - n) / (fisheries.units - 1)) as unobserved
    from fisheries
    cross join {{ ref('coverage_levels') }} as levels
)

select
    series.analysis,
    series.species,
    series.disposition,
    plans.coverage::double as coverage,
    plans.year as fleet_year,
    plans.fleet_hauls::bigint as fleet_hauls,
    plans.n::bigint as planned_hauls,
    plans.catch_a_haul,
    plans.dispersion,
    sqrt(plans.unobserved * plans.dispersion / nullif(plans.n * plans.catch_a_haul, 0)) as expected_cv,
    if(plans.is_count and not plans.has_ceased, 1 - exp(-plans.n * plans.catch_a_haul * plans.clumps_an_animal), null)
        as chance_of_any_bycatch,
    if(
        plans.is_count,
        sqrt(plans.unobserved) * plans.units * -ln(0.05) / (plans.n * plans.clumps_an_animal),
        null
    ) as upper_limit_if_none,
    if(
        plans.is_raised,
        plans.dispersion / (0.3 ^ 2 * nullif(plans.catch_a_haul, 0) * plans.units),
        plans.dispersion / (plans.dispersion + 0.3 ^ 2 * nullif(plans.catch_a_haul, 0) * (plans.units - 1))
    )
    / plans.share_of_haul_watched as coverage_for_cv_30,
    plans.share_of_haul_watched,
    plans.first_year as rate_first_year,
    plans.last_year as rate_last_year
from plans
inner join {{ ref('int_series') }} as series on plans.analysis = series.analysis and plans.series_id = series.series_id
-- The formulas know nothing of the error in a share of unidentified catch.
where len(series.unidentified) = 0
order by series.analysis, series.series_id, plans.coverage
