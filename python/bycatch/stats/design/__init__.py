"""The survey-sampling formulas that carry the rates of `stats.rates` to pools, clusters and totals."""
