-- One row a Bayesian analysis, species, disposition, refit and fleet year.

with fitted as (
    select * from {{ ref('fit_bayesian') }}
    where result = 'sensitivity'
),

series as (select * from {{ ref('int_series') }})

select
    series.analysis,
    series.species,
    series.disposition,
    fitted.kind,
    fitted.scenario,
    fitted.year,
    fitted.base_median,
    fitted.q025,
    fitted.median,
    fitted.q975,
    fitted.relative_change,
    fitted.change_mc_error,
    fitted.is_sensitive,
    fitted.rhat,
    fitted.ess,
    fitted.ess_tail,
    fitted.converged,
    fitted.divergences,
    fitted.grand_mean,
    fitted.priors,
    fitted.seed,
    fitted.chains,
    fitted.warmup,
    fitted.draws
from fitted
inner join series using (analysis, series_id)
order by series.analysis, series.series_id, fitted.kind, fitted.scenario, fitted.year
