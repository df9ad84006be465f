models:
  - name: model_fits
    config: {schema: main, meta: {published: true, grain: [analysis, species, disposition, family, terms]}}
    description: One row for each model that `model` or `model_index` tried, in the order of trying.
    columns:
      - &analysis {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - &species {name: species, data_type: varchar, description: '{{ doc("species") }}'}
      - &disposition {name: disposition, data_type: varchar, description: '{{ doc("disposition") }}'}
      - {name: family, data_type: varchar, description: The distribution of a haul's catch.}
      - {name: terms, data_type: varchar, description: "The fixed terms, smooths, random effects and fields. A delta model has them in both parts."}
      - {name: log_likelihood, data_type: double, description: "That of the catches themselves, constants included, by the Laplace approximation."}
      - {name: parameters, data_type: bigint, description: "The fixed coefficients that are not aliased, the SDs, the range, and the family's own."}
      - {name: aic, data_type: double, description: Twice the parameters less twice the log likelihood.}
      - {name: bic, data_type: double, description: "The same, with ln(hauls) for each parameter in place of 2."}
      - name: cross_validation
        data_type: double
        description: >
          The mean Poisson deviance of hauls left out, in five folds of whole trips, or with `space` of neighbouring hauls. Lower is better. NULL unless it
          was used to choose.
      - {name: converged, data_type: boolean, description: Whether the likelihood reached a maximum. If not, the model has no figures.}
      - {name: selected, data_type: boolean, description: Whether this is the model behind the results.}
      - {name: failure, data_type: varchar, description: Why it did not converge.}

  - name: model_parameters
    config: {schema: main, meta: {published: true, grain: [analysis, species, disposition, part, parameter]}}
    description: One row for each parameter of the selected model.
    columns:
      - *analysis
      - *species
      - *disposition
      - &part {name: part, data_type: varchar, description: "`catch`, or a delta model's `proportion` and `positive`."}
      - name: parameter
        data_type: varchar
        description: >
          A covariate, for its slope on the log or logit scale, per unit of it or of its log. `area: north`, for a level
          against the first. `intercept`, for a unit of effort at the first levels and the covariates' means. Otherwise
          `dispersion`, `power`, `sd` and a random term, smooth or field, or `calibration`, which multiplies every prediction.
          Fields have a `range` and a mesh's `resolution` in km, and `persistence`, the correlation between one year's and the next.
      - {name: estimate, data_type: double, description: Its maximum likelihood value.}
      - {name: se, data_type: double, description: "Its standard error as the model gives it, with no allowance for clustered trips. NULL at a limit."}

  - name: model_years
    config: {schema: main, meta: {published: true, grain: [analysis, species, disposition, year]}}
    description: One row for each year of the fleet or the hauls, with what the selected model expects of them.
    columns:
      - *analysis
      - *species
      - *disposition
      - &year {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: predicted, data_type: double, description: "The sum of the predictions for all logbook rows. NULL if any has none, and for an index."}
      - {name: predicted_se, data_type: double, description: "Its standard error from the parameters alone. `annual_bycatch` has the interval to quote."}
      - {name: share_extrapolated, data_type: double, description: The share of the prediction from logbook or grid rows with a covariate outside the hauls' range.}
      - {name: share_far, data_type: double, description: "With `space`, the share of the prediction from places further from every haul than the range, or than a tenth of the hauls' extent if that is less. With `space_by`, only the hauls of a field's own year or level count."}
      - {name: share_moved_by_resolution, data_type: double, description: "With `space`, the prediction over that from a coarser mesh, less 1."}
      - {name: ratio_estimate, data_type: double, description: "The year's observed catch over its observed effort, times the fleet's effort, to compare."}
      - {name: observed_catch, data_type: double, description: The catch of the year's hauls.}
      - {name: fitted_catch, data_type: double, description: The catch that the model fits to those hauls.}

  - name: model_checks
    config: {schema: main, meta: {published: true, grain: [analysis, species, disposition, test]}}
    description: One row for each test of the selected model against its own hauls.
    columns:
      - *analysis
      - *species
      - *disposition
      - name: test
        data_type: varchar
        description: >
          `dispersion`, the mean square of the quantile residuals; `zeros`, the hauls that caught nothing; `distribution`,
          the residuals' Kolmogorov-Smirnov distance from a normal; `design_effect`, the variance between trips over the
          model's; or `mean`, the hauls' catch against its prediction as if they were logbook rows, before any calibration.
      - {name: observed, data_type: double, description: The statistic.}
      - {name: expected, data_type: double, description: About what it would be if the model were true.}
      - {name: p_value, data_type: double, description: "The probability of so large a difference if the model were true. It is biased high, because the model was fitted to these hauls."}

  - name: model_residuals
    config: {schema: main, meta: {published: true, grain: [analysis, species, disposition, probability]}}
    description: Up to 200 quantiles of the hauls' randomised quantile residuals (Dunn and Smyth 1996), for a QQ plot.
    columns:
      - *analysis
      - *species
      - *disposition
      - {name: probability, data_type: double, description: The share of residuals below this one.}
      - {name: theoretical, data_type: double, description: The standard normal quantile.}
      - {name: observed, data_type: double, description: The residuals' quantile.}

  - name: model_effects
    config: {schema: main, meta: {published: true, grain: [analysis, species, disposition, part, term, level, value]}}
    description: >
      The effect of each factor and covariate of the selected model, and of each interaction, with the others as the
      hauls have them.
    columns:
      - *analysis
      - *species
      - *disposition
      - *part
      - &term {name: term, data_type: varchar, description: "A factor, a covariate or an interaction. `year` includes its trend and its random effect."}
      - {name: level, data_type: varchar, description: The levels of the term's factors.}
      - {name: value, data_type: double, description: "The covariate, in its column's own unit."}
      - {name: effect, data_type: double, description: "The rate, or for `proportion` the odds, over their geometric mean among the hauls."}
      - {name: ci_lower, data_type: double, description: The lower end of its 95% band.}
      - {name: ci_upper, data_type: double, description: The upper end of its 95% band.}

  - name: model_influence
    config: {schema: main, meta: {published: true, grain: [analysis, species, disposition, part, term, year]}}
    description: What each term does to each year's observed rate (Bentley et al. 2012).
    columns:
      - *analysis
      - *species
      - *disposition
      - *part
      - *term
      - *year
      - name: influence
        data_type: double
        description: >
          The term's geometric mean effect on the year's hauls. At 1.2 they were in conditions that raise the rate by a
          fifth, and an index takes that off.
