# Records what emmeans 1.8.4 gives for the cases of emmeans_test.go: Rscript emmeans.R
# The average slopes and changes are by the delta method, with numerical derivatives.
suppressMessages({
  library(emmeans)
  library(lmerTest)
  library(splines)
})
d <- read.csv("../../mixed/testdata/trial.csv", stringsAsFactors = TRUE)

table <- function(grid, ...) {
  s <- summary(grid, infer = TRUE, ...)
  s <- s[, sapply(s, is.numeric) & !(names(s) %in% c("null", "x")), drop = FALSE]
  setNames(as.list(s), c("estimate", "stderr", "dof", "lower", "upper", "statistic", "pvalue"))
}

# effect is a function of the coefficients.
delta <- function(m, effect) {
  gradient <- numDeriv::jacobian(effect, coef(m))
  list(estimate = effect(coef(m)), stderr = sqrt(diag(gradient %*% vcov(m) %*% t(gradient))))
}
mean_at <- function(m, coef, data) {
  m$coefficients <- coef
  predict(m, data, type = "response")
}
slopes <- function(m, coef, variable, data = d) {
  moved <- function(step) mean_at(m, coef, replace(data, variable, data[[variable]] + step))
  (8 * (moved(1e-3) - moved(-1e-3)) - (moved(2e-3) - moved(-2e-3))) / 12e-3
}

ols <- lm(y ~ a * h + x + a:log(t), d)
exact <- glm.control(1e-14, 100)
counts <- glm(k ~ a * x + I(x^2) + h + offset(log(t)), poisson, d, control = exact)
gamma <- glm(t ~ a + x, Gamma, d, control = exact)
mixed <- lmer(y ~ a * x + (x | g), d)
robust <- sandwich::vcovHC(ols, "HC3")

# This version of emmeans holds an offset at its own mean, not at that of its variable.
exposure <- log(mean(d$t))

cases <- list(
  means = table(emmeans(ols, ~ a * h)),
  observed = table(emmeans(ols, ~a, weights = "proportional")),
  robust = table(emmeans(ols, ~a, vcov. = robust)),
  pairs = table(pairs(emmeans(ols, ~h))),
  pairs_by = table(pairs(emmeans(ols, ~ a | h))),
  bonferroni = table(pairs(emmeans(ols, ~a), adjust = "bonferroni")),
  control = table(contrast(emmeans(ols, ~h), "trt.vs.ctrl", ref = 3, adjust = "holm")),
  own = table(contrast(emmeans(ols, ~a), list(first = c(1, -0.5, -0.5), last = c(0, 1, 1)))),
  response = table(emmeans(counts, ~a, at = list(x = c(-1, 2)), offset = exposure), type = "response"),
  curve = table(emmeans(counts, ~ x * a, at = list(x = seq(min(d$x), max(d$x), length.out = 4)), offset = exposure), type = "response"),
  link_pairs = table(pairs(emmeans(counts, ~a))),
  inverse = table(emmeans(gamma, ~a), type = "response"),
  mixed = table(emmeans(mixed, ~a, lmer.df = "satterthwaite")),
  mixed_pairs = table(pairs(emmeans(mixed, ~a, lmer.df = "satterthwaite"))),
  mixed_slopes = table(emtrends(mixed, ~a, var = "x", lmer.df = "satterthwaite")),
  slope = delta(counts, function(b) mean(slopes(counts, b, "x"))),
  slope_by = delta(counts, function(b) tapply(slopes(counts, b, "x"), d$w, mean)),
  slope_at = delta(counts, function(b) sapply(1:2, function(v) mean(slopes(counts, b, "x", transform(d, t = v))))),
  slope_offset = delta(counts, function(b) mean(slopes(counts, b, "t"))),
  slope_inverse = delta(gamma, function(b) mean(slopes(gamma, b, "x"))),
  changes_by = delta(counts, function(b) {
    at <- sapply(levels(d$a), function(level) tapply(mean_at(counts, b, transform(d, a = level)), d$a, mean))
    as.vector(t(at[, -1] - at[, 1]))
  })
)
cases <- lapply(cases, function(case) lapply(case[names(case) != "statistic"], function(v) pmin(as.vector(v), 1e300)))
writeLines(jsonlite::toJSON(cases, digits = I(10), pretty = TRUE), "emmeans.json")
