"""Standardised abundance indices (Lo, Jacobson and Squire 1992), fitted to sums over cells of hauls.

`standardise.standardise` is the entry point. It selects the terms of each part (`selection`), fits them
(`part_models`, on `logit` and `normal`, which `glmm` hands to `stats.latent`), takes year means
(`year_means`) and combines the parts (`back_transform`). `scaling` gives the error of the trend, and
`clusters` (on `sandwich`) the errors where hauls came in trips. `diagnostics` describes the result, and
`omitted_factor` (on `hausman`) tests whether a factor that was not chosen would change it.
"""
