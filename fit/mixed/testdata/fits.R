# Makes trial.csv, and records what lme4 and lmerTest find: Rscript fits.R
suppressMessages(library(lmerTest))

set.seed(1)
n <- 240
trial <- data.frame(
  g = sample(sprintf("g%02d", 1:16), n, TRUE, prob = 1:16),
  h = sample(letters[1:6], n, TRUE),
  a = sample(c("high", "low", "mid"), n, TRUE),
  x = round(rnorm(n), 2),
  t = round(runif(n, 1, 3), 2),
  w = sample(1:4, n, TRUE)
)
effect <- function(group, sd) rnorm(nlevels(factor(group)), sd = sd)[factor(group)]
linear <- with(trial, 0.5 * x + 0.4 * (a == "low") + effect(g, 0.8) + effect(h, 0.5) +
  effect(g, 0.5) * x + effect(paste(g, a), 0.5) + effect(paste(g, h), 0.4))
trial$y <- round(linear + log(trial$t) + rnorm(n) / sqrt(trial$w) / 2, 3)
trial$k <- rpois(n, trial$t * exp(linear))
trial$s <- rbinom(n, trial$w, plogis(linear))
write.csv(trial, "trial.csv", row.names = FALSE, quote = FALSE)

tight <- list(rhoend = 1e-10, maxfun = 1e5)
record <- function(data, formula, method = "REML", link = "", weights = "", in_r = formula) {
  d <- read.csv(data)
  d$weight <- if (weights == "") 1 else d[[weights]]
  f <- as.formula(in_r, env = environment())
  is_linear <- method %in% c("REML", "ML")
  m <- if (is_linear) {
    lmer(f, d, weights = weight, REML = method == "REML", control = lmerControl("bobyqa", optCtrl = tight))
  } else {
    glmer(f, d, weights = weight, family = get(method)(link), control = glmerControl("bobyqa", tolPwrss = 1e-14, optCtrl = tight))
  }
  table <- coef(summary(m))
  effects <- ranef(m, condVar = TRUE)
  grouping <- function(name) {
    covariance <- VarCorr(m)[[name]]
    long <- subset(as.data.frame(effects), grpvar == name)
    list(
      sd = I(unname(attr(covariance, "stddev"))),
      correlation = I(as.vector(attr(covariance, "correlation"))),
      modes = long$condval,
      mode_sd = long$condsd
    )
  }
  tests <- if (is_linear) anova(m, type = 3)
  list(
    data = data, formula = formula, method = method, link = link, weights = weights,
    names = I(rownames(table)), coef = I(table[, 1]), stderr = I(table[, 2]),
    dof = I(if (is_linear) table[, "df"] else numeric()), pvalue = I(table[, ncol(table)]),
    sigma = sigma(m), loglik = as.numeric(logLik(m)), aic = AIC(m), bic = BIC(m),
    random = sapply(names(effects), grouping, simplify = FALSE),
    fitted = unname(head(fitted(m), 8)),
    pearson = unname(head(residuals(m, "pearson"), 8)) / sigma(m),
    term_f = I(as.numeric(tests$`F value`)), term_dof = I(as.numeric(tests$DenDF))
  )
}

fits <- list(
  record("sleepstudy.csv", "Reaction ~ Days + (Days | Subject)"),
  record("sleepstudy.csv", "Reaction ~ Days + (0 + Days | Subject)", "ML"),
  record("trial.csv", "y ~ a + x + offset(log(t)) + (x | g) + (1 | h)", weights = "w"),
  record("trial.csv", "y ~ a + x + (a | g)", "ML", weights = "w"),
  record("trial.csv", "y ~ a + x + (1 | g) + (1 | g:h)"),
  record("trial.csv", "k ~ a + x + offset(log(t)) + (x | g) + (1 | h)", "poisson", "log"),
  record("trial.csv", "s + I(w - s) ~ x + (1 | g) + (1 | h)", "binomial", "probit", in_r = "cbind(s, w - s) ~ x + (1 | g) + (1 | h)"),
  record("trial.csv", "I(s / w) ~ x + (1 | g)", "binomial", "cloglog", "w"),
  record("cbpp.csv", "I(incidence / size) ~ period + (1 | herd)", "binomial", "logit", "size")
)
writeLines(sapply(fits, jsonlite::toJSON, auto_unbox = TRUE, digits = I(9)), "fits.jsonl")
