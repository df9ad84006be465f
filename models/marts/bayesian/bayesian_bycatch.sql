-- One row a Bayesian analysis, species, disposition and fleet year.

with fitted as (
    select * from {{ ref('fit_bayesian') }}
    where result = 'annual'
),

series as (select * from {{ ref('int_series') }})

select
    series.analysis,
    series.species,
    series.disposition,
    fitted.year,
    fitted.mean,
    fitted.sd,
    fitted.mc_error,
    fitted.q025,
    fitted.median,
    fitted.q975,
    fitted.rhat,
    fitted.ess,
    fitted.ess_tail,
    fitted.converged,
    fitted.median_mc_error,
    fitted.prior_weight,
    fitted.divergences,
    fitted.grand_mean,
    fitted.priors,
    fitted.seed,
    fitted.chains,
    fitted.warmup,
    fitted.draws
from fitted
inner join series using (analysis, series_id)
order by series.analysis, series.series_id, fitted.year
