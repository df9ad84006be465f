-- One row a Bayesian analysis, species, disposition and parameter, with its prior beside its posterior.

with fitted as (
    select * from {{ ref('fit_bayesian') }}
    where result = 'parameters'
),

series as (select * from {{ ref('int_series') }})

select
    series.analysis,
    series.species,
    series.disposition,
    fitted.parameter,
    fitted.factor,
    fitted.level,
    fitted.prior,
    fitted.prior_mean,
    fitted.prior_sd,
    fitted.prior_q025,
    fitted.prior_median,
    fitted.prior_q975,
    fitted.mean,
    fitted.sd,
    fitted.mc_error,
    fitted.q025,
    fitted.median,
    fitted.q975,
    fitted.rhat,
    fitted.ess,
    fitted.ess_tail,
    fitted.divergences,
    fitted.grand_mean,
    fitted.priors,
    fitted.seed,
    fitted.chains,
    fitted.warmup,
    fitted.draws
from fitted
inner join series using (analysis, series_id)
order by series.analysis, series.series_id, fitted.position
