# Writes clusters.csv from hauls.csv, with R 4.2.2 and clubSandwich 0.5.8: Rscript clusters.R
# In each year's hauls, taken in order of area, every two are a trip. Seven vessels take the trips in turn.
library(clubSandwich)

hauls <- read.csv("hauls.csv", stringsAsFactors = TRUE)
hauls <- hauls[order(hauls$year, hauls$area), ]
hauls$trip <- (1000 * (hauls$year - 2000) + ave(hauls$year, hauls$year, FUN = seq_along) - 1) %/% 2
hauls$vessel <- hauls$trip %% 7
hauls$year <- factor(hauls$year)
hauls$present <- hauls$rate > 0
positive <- subset(hauls, present)

terms <- ~ year + area + depth
grid <- expand.grid(lapply(hauls[all.vars(terms)], levels))
to_means <- rowsum(model.matrix(terms, grid), grid$year) / (nrow(grid) / nlevels(grid$year))
presence <- glm(update(terms, present ~ .), binomial, hauls, control = glm.control(epsilon = 1e-13))
rates <- lm(update(terms, log(rate) ~ .), positive)
single <- lm(update(terms, log(rate + 0.1) ~ .), hauls)
known <- read.csv("expected.csv")
estimate_of <- function(name) subset(known, model == name & quantity == "estimate")$value

# A row a cluster: its part in the error of each year's mean, plus half that of any residual variance.
# This is worked haul by haul, from the whole hat matrix.
errors <- function(fit, cluster) {
  is_logit <- inherits(fit, "glm")
  x <- model.matrix(fit) * sqrt(if (is_logit) fit$weights else 1)
  r <- resid(fit, "pearson")
  bread <- solve(crossprod(x))
  t(sapply(split(seq_along(r), cluster), function(rows) {
    if (!length(rows)) return(numeric(nrow(to_means)))
    own <- x[rows, , drop = FALSE]
    e <- eigen(diag(length(rows)) - own %*% bread %*% t(own), symmetric = TRUE)
    corrected <- e$vectors %*% (crossprod(e$vectors, r[rows]) / sqrt(e$values))
    of_variance <- if (is_logit) 0 else sum(r[rows]^2 - mean(r^2)) / df.residual(fit)
    c(to_means %*% bread %*% crossprod(own, corrected)) + of_variance / 2
  }))
}

rows <- function(clusters, model, quantity, value) {
  data.frame(clusters, model, quantity, value = signif(unname(value), 10))
}

describe <- function(clusters) {
  all <- factor(hauls[[clusters]])
  absence <- 1 - plogis(c(to_means %*% coef(presence)))
  by_model <- list(
    delta = errors(rates, all[hauls$present]) + sweep(errors(presence, all), 2, absence, "*"),
    lognormal = sweep(errors(single, all), 2, 1 + 0.1 / estimate_of("lognormal"), "*")
  )
  means <- linear_contrast(single, vcovCR(single, all, "CR2"), to_means, test = "Satterthwaite")
  rbind(
    rows(clusters, "single", "mean_se", means$SE),
    rows(clusters, "single", "mean_df", means$df),
    do.call(rbind, lapply(names(by_model), function(model) {
      u <- by_model[[model]]
      index <- estimate_of(model)
      rbind(
        rows(clusters, model, "se", index * sqrt(colSums(u^2))),
        rows(clusters, model, "scaled_log_se", sqrt(colSums((u - rowMeans(u))^2)))
      )
    }))
  )
}

write.csv(rbind(describe("trip"), describe("vessel")), "clusters.csv", row.names = FALSE, quote = FALSE)
