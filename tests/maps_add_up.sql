{{ config(meta={'only_with': 'positions'}) }}

-- A year's cells add up to its total, and a mapped analysis has a map for every year with a total.

with mapped as (
    select
        analysis,
        species,
        disposition,
        year,
        sum(estimate) as total,
        bool_or(not isfinite(estimate + rate) or least(estimate, rate, cv) < 0) as has_odd_cell
    from {{ ref('bycatch_map') }}
    where fleet_effort is not null
    group by all
),

annual as (
    select * from {{ ref('annual_bycatch') }}
    semi join mapped using (analysis, species, disposition)
    where estimate is not null and not replaced
)

select * from annual
full join mapped using (analysis, species, disposition, year)
where coalesce(abs(mapped.total - annual.estimate) > 1e-6 * annual.estimate or mapped.has_odd_cell, true)
