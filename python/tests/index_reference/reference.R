# Writes expected.csv from hauls.csv, with R 4.2.2, lme4 1.1-31 and emmeans 1.8.4: Rscript reference.R
# hauls.csv is simulated: index_support.simulate(7, interaction=0.4).
library(lme4)
library(emmeans)

hauls <- read.csv("hauls.csv", stringsAsFactors = TRUE)
hauls$year <- factor(hauls$year)
hauls$present <- hauls$rate > 0
positive <- subset(hauls, present)
exact <- glm.control(epsilon = 1e-13)
tight <- glmerControl(optimizer = "bobyqa", tolPwrss = 1e-12)

models <- list(
  proportion = glm(present ~ year + area + depth, binomial, hauls, control = exact),
  proportion_area = glmer(present ~ year + area + depth + (1 | year:area), hauls, binomial, control = tight),
  proportion_depth = glmer(present ~ year + area + depth + (1 | year:depth), hauls, binomial, control = tight),
  proportion_area_depth = glmer(
    present ~ year + area + depth + (1 | year:area) + (1 | year:depth), hauls, binomial, control = tight
  ),
  positive = lm(log(rate) ~ year + area + depth, positive),
  positive_area = lmer(log(rate) ~ year + area + depth + (1 | year:area), positive),
  positive_depth = lmer(log(rate) ~ year + area + depth + (1 | year:depth), positive),
  positive_area_depth = lmer(log(rate) ~ year + area + depth + (1 | year:area) + (1 | year:depth), positive),
  single = lm(log(rate + 0.1) ~ year + area + depth, hauls)
)

rows <- function(model, quantity, value) data.frame(model, quantity, value = signif(unname(value), 10))

year_means <- function(fit) summary(emmeans(fit, "year", lmer.df = "asymptotic"))

describe <- function(name) {
  fit <- models[[name]]
  likelihood <- if (class(fit)[1] == "lm") logLik(fit, REML = TRUE) else logLik(fit)
  rbind(
    rows(name, "mean", year_means(fit)$emmean),
    rows(name, "se", year_means(fit)$SE),
    rows(name, "aic", AIC(likelihood)),
    rows(name, "bic", -2 * c(likelihood) + attr(likelihood, "df") * log(nobs(fit))),
    if (inherits(fit, "merMod")) rows(name, "variance", unlist(VarCorr(fit)))
  )
}

# Lo et al. (1992), with g as their series.
lo <- function(fit) {
  k <- df.residual(fit)
  g <- Vectorize(function(t) {
    j <- 0:80
    1 + sum(cumprod(k^2 * t / ((k + 1) * (k + 2 * j) * (j + 1))))
  })
  m <- year_means(fit)
  rate <- exp(m$emmean) * g((k + 1) * (sigma(fit)^2 - m$SE^2) / (2 * k))
  list(rate = rate, variance = rate^2 - exp(2 * m$emmean) * g((k + 1) * (sigma(fit)^2 - 2 * m$SE^2) / k))
}
share <- summary(emmeans(models$proportion, "year", type = "response"))
rate <- lo(models$positive)
single <- lo(models$single)

# The second step of each part's deviance table, and the positive part's residuals.
tried <- ~ . + area + depth + moon
presence_step <- add1(glm(present ~ year, binomial, hauls, control = exact), tried, test = "Chisq")[-1, ]
positive_step <- add1(lm(log(rate) ~ year, positive), tried, test = "Chisq")[-1, ]
residual <- resid(models$positive) / sigma(models$positive)

write.csv(rbind(
  do.call(rbind, lapply(names(models), describe)),
  rows("delta", "estimate", rate$rate * share$prob),
  rows("delta", "se", sqrt(rate$rate^2 * share$SE^2 + share$prob^2 * rate$variance)),
  rows("lognormal", "estimate", single$rate - 0.1),
  rows("lognormal", "se", sqrt(single$variance)),
  rows("proportion", "step_deviance", presence_step$Deviance),
  rows("proportion", "step_p", presence_step$`Pr(>Chi)`),
  rows("positive", "step_deviance", positive_step$RSS),
  rows("positive", "step_p", positive_step$`Pr(>Chi)`),
  rows("positive", "residual_sd", tapply(residual, positive$year, sd)),
  rows("positive", "residual_q25", tapply(residual, positive$year, quantile, 0.25)),
  rows("positive", "residual_range", range(residual)),
  rows("proportion", "fitted_by_moon", tapply(fitted(models$proportion), hauls$moon, mean))
), "expected.csv", row.names = FALSE, quote = FALSE)
