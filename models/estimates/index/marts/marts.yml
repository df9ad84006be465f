models:
  - name: model_selection
    config: {schema: main, meta: {published: true, grain: [analysis, species, disposition, part, step, term]}}
    description: The deviance table of each part of an index, one row for each term tried in a step.
    columns:
      - &analysis {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - &species {name: species, data_type: varchar, description: '{{ doc("species") }}'}
      - &disposition {name: disposition, data_type: varchar, description: '{{ doc("disposition") }}'}
      - &part
        name: part
        data_type: varchar
        description: >
          `proportion`, the logit model of presence, or `positive`, the normal model of log rates.
          The one model of a lognormal_index is `positive`, and takes every haul.
      - {name: step, data_type: integer, description: "0 is the null model and 1 the first term. Random interactions share the last step."}
      - {name: term, data_type: varchar, description: "`year`, a factor, `year × factor`, `null model` or `no interaction`."}
      - {name: deviance, data_type: double, description: "The single hauls' deviance with the term added; for `positive`, the residual sum of squares."}
      - {name: residual_df, data_type: bigint, description: The hauls fitted less the model's independent coefficients.}
      - {name: chi_square, data_type: double, description: "The fall in deviance; for `positive`, n ln(RSS before / RSS after). NULL if that is infinite."}
      - {name: p_value, data_type: double, description: "The chance of a χ² this large on `term_df` degrees of freedom."}
      - {name: selected, data_type: boolean, description: Whether the term entered the model at this step.}
      - {name: aic, data_type: double, description: "In the step of random interactions, the AIC: Laplace for `proportion` and REML for `positive`."}
      - {name: bic, data_type: double, description: "In the step of random interactions, the BIC, with the hauls fitted as the sample size."}
      - name: outcome
        data_type: varchar
        description: >
          Why the term entered (`required`, `entered`) or did not (`baseline`, `not_best`, `not_significant`,
          `small_reduction`, `redundant`, `confounded`, `saturated`, `zero_variance`, `too_many_levels`,
          `not_converged`).
      - {name: term_df, data_type: integer, description: The independent coefficients that the term adds.}
      - {name: deviance_per_df, data_type: double, description: The deviance over the residual degrees of freedom.}
      - {name: reduction, data_type: double, description: "The fall in deviance per degree of freedom, as a share of the null model's. A candidate needs 0.01."}
      - {name: random_variance, data_type: double, description: "The variance of the random interaction, or the sum where several are fitted together."}

  - name: index_residuals
    config: {schema: main, meta: {published: true, grain: [analysis, species, disposition, part, factor, level]}}
    description: >
      A summary of each part's residuals, one row for each year or level of any factor that the analysis names.
      The residuals are standard normal if the model fits. For `positive` they are those of single hauls, in
      residual standard deviations. For `proportion` they are randomised quantile residuals of cells.
    columns:
      - *analysis
      - *species
      - *disposition
      - *part
      - &factor {name: factor, data_type: varchar, description: "A factor's name, or `year`."}
      - &level {name: level, data_type: varchar, description: "The factor's level, or the year as text."}
      - &year_of_level {name: year, data_type: integer, description: "The year as a number, where `factor` is `year`."}
      - {name: residuals, data_type: bigint, description: "How many residuals there are: hauls for `positive` and cells for `proportion`."}
      - {name: mean, data_type: double, description: Their mean.}
      - {name: sd, data_type: double, description: Their standard deviation. NULL for a single residual.}
      - {name: q05, data_type: double, description: Their 5% point.}
      - {name: q25, data_type: double, description: Their lower quartile.}
      - {name: median, data_type: double, description: Their median.}
      - {name: q75, data_type: double, description: Their upper quartile.}
      - {name: q95, data_type: double, description: Their 95% point.}

  - name: index_qq
    config: {schema: main, meta: {published: true, grain: [analysis, species, disposition, part, probability]}}
    description: >
      A normal quantile-quantile plot of each part's residuals, one row for each point: at most 101, with both extremes.
      The points lie on the line of equality if the model fits.
    columns:
      - *analysis
      - *species
      - *disposition
      - *part
      - {name: probability, data_type: double, description: "The residual's rank less a half, over the number of residuals."}
      - {name: theoretical, data_type: double, description: The standard normal quantile at that probability.}
      - {name: observed, data_type: double, description: "The residual, as `index_residuals` defines it."}

  - name: index_proportions
    config: {schema: main, meta: {published: true, grain: [analysis, species, disposition, grouped_by, factor, level, year]}}
    description: >
      Observed against fitted proportion positive, one row for each group of hauls. The two agree by construction for
      years and for the model's own factors; lack of fit shows in the other factors and in the tenths.
    columns:
      - *analysis
      - *species
      - *disposition
      - {name: grouped_by, data_type: varchar, description: "`year`, `factor`, or `fitted` for tenths of the hauls in order of fitted probability."}
      - {name: factor, data_type: varchar, description: "A factor's name, or `year`. NULL for the tenths."}
      - {name: level, data_type: varchar, description: "The factor's level, the year as text, or the tenth from `01` to `10`."}
      - *year_of_level
      - &observed_hauls {name: observed_hauls, data_type: bigint, description: The number of hauls that the analysis used.}
      - &positive_hauls {name: positive_hauls, data_type: bigint, description: The number of those hauls that caught the species.}
      - {name: observed, data_type: double, description: The share of the hauls that were positive.}
      - {name: fitted, data_type: double, description: The mean of the hauls' fitted probabilities.}

  - name: index_levels
    config: {schema: main, meta: {published: true, grain: [analysis, species, disposition, factor, level]}}
    description: How an index's hauls are spread, one row for each year or level of any factor that the analysis names.
    columns:
      - *analysis
      - *species
      - *disposition
      - *factor
      - *level
      - *observed_hauls
      - {name: share, data_type: double, description: The level's share of the analysis's hauls.}
      - *positive_hauls
      - &nominal {name: nominal, data_type: double, description: "The plain mean of the hauls' catch rates, zeros included."}
      - name: proportion_weight
        data_type: double
        description: The level's weight in the proportion part's year means. 0 if it was left out; NULL if the part lacks the factor.
      - name: positive_weight
        data_type: double
        description: The level's weight in the positive part's year means. 0 if it was left out; NULL if the part lacks the factor.

  - name: index_influence
    config: {schema: main, meta: {published: true, grain: [analysis, species, disposition, step, year]}}
    description: The data of a step plot, one row for each step and year. The last step is the index itself.
    columns:
      - *analysis
      - *species
      - *disposition
      - {name: step, data_type: integer, description: "1 is year alone. Each later step adds a term to the parts that use it."}
      - {name: term, data_type: varchar, description: "What the step adds: `year`, a factor or `random interactions`."}
      - &year {name: year, data_type: integer, description: The year of the hauls.}
      - {name: estimate, data_type: double, description: The index from the terms so far.}
      - {name: scaled, data_type: double, description: The estimate over its mean in the years that have one at every step.}
      - name: influence
        data_type: double
        description: >
          The previous step's scaled index over this one's. 1.2 means that ignoring the term made the year look
          20% better than it was. NULL at step 1.
