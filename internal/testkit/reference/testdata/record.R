# Records R's results for the tables that record.py makes.
# Run it in this directory, with the packages car, sandwich, MASS and statmod.
suppressMessages({ library(splines); library(car); library(sandwich) })
d <- read.csv("table.csv"); new <- read.csv("new.csv")
records <- character()
record <- function(name, ...) {
  fields <- list(...)
  numbers <- function(v) paste(ifelse(is.finite(v), sprintf("%.15g", v), "null"), collapse = ", ")
  body <- paste(sprintf('"%s": [%s]', names(fields), sapply(fields, function(v) numbers(as.numeric(v)))), collapse = ", ")
  records <<- c(records, sprintf('"%s": {%s}', name, body))
}
kept <- 1:8

basis <- function(name, b, column) record(name, values = t(rbind(b[kept, , drop = FALSE], suppressWarnings(predict(b, new[[column]])))))
basis("poly(x, 4)", poly(d$x, 4), "x")
basis("poly(k, 3)", poly(d$k, 3), "k")
basis("poly(x, 3, raw=True)", poly(d$x, 3, raw = TRUE), "x")
basis("ns(z, df=4)", ns(d$z, df = 4), "z")
basis("ns(z, df=1)", ns(d$z, df = 1), "z")
basis("ns(t, df=4, include_intercept=True, lower_bound=9, upper_bound=14)", ns(d$t, df = 4, intercept = TRUE, Boundary.knots = c(9, 14)), "t")
basis("bs(t, df=5, lower_bound=9, upper_bound=14, extrapolation='extend')", suppressWarnings(bs(d$t, df = 5, Boundary.knots = c(9, 14))), "t")
record("reductions", values = c(mean(d$x), sum(d$x), min(d$x), max(d$x), median(d$x), quantile(d$x, 0.9), var(d$x), sd(d$x)))
record("contr.poly(12)", values = t(contr.poly(12)))
record("contr.sdif(4)", values = t(MASS::contr.sdif(4)))

model <- function(name, m, ...) {
  s <- coef(summary(m))
  record(name, coef = s[, 1], stderr = s[, 2], pvalue = s[, 4], deviance = deviance(m), dof = df.residual(m),
    loglik = logLik(m), aic = AIC(m), bic = BIC(m), fitted = fitted(m)[kept], leverage = hatvalues(m)[kept],
    standardized = rstandard(m)[kept], cook = cooks.distance(m)[kept], ...)
}
robust <- function(m, ...) sqrt(diag(vcovHC(m, ...)))
tests <- function(table, rows, columns) t(as.matrix(table[rows, columns]))

m <- lm(y ~ a * b + x, d)
order <- c(1, 2, 3, 4, 6, 7, 5) # patsy puts a:b before x
s <- summary(m)
record("ols", coef = coef(m)[order], cov = vcov(m)[order, order], interval = t(confint(m, level = 0.9)[order, ]),
  r2 = c(s$r.squared, s$adj.r.squared), f = s$fstatistic,
  confidence = t(predict(m, new, interval = "confidence")), prediction = t(predict(m, new, interval = "prediction", level = 0.8)),
  anova1 = tests(anova(m), 1:4, c("Df", "Sum Sq", "F value", "Pr(>F)")),
  anova2 = tests(Anova(m), 1:4, c("Df", "Sum Sq", "F value", "Pr(>F)")),
  anova3 = tests(Anova(m, type = 3), 1:5, c("Df", "Sum Sq", "F value", "Pr(>F)")),
  gvif = suppressMessages(vif(m))[, 1],
  wald = unlist(linearHypothesis(m, c("x = 0.4", "amid = 2*atop"))[2, c("F", "Pr(>F)")]),
  ftest = tests(anova(lm(y ~ 1, d), lm(y ~ x, d), m), 2:3, c("F", "Pr(>F)")))
record("vif", values = vif(lm(y ~ x + z + size, d)))
m <- lm(y ~ a + x + offset(z / 10), d, weights = w)
model("weighted ols", m, HC0 = robust(m, "HC0"), HC1 = robust(m, "HC1"), HC2 = robust(m, "HC2"), HC3 = robust(m, "HC3"),
  cluster = sqrt(diag(vcovCL(m, ~k, type = "HC1"))), combined = sqrt(diag(vcovCL(m, interaction(d$k, d$n), type = "HC1"))))

exact <- glm.control(epsilon = 1e-15, maxit = 200)
# A second fit from the solution, so that the weights are those at the coefficients.
settle <- function(m) update(m, start = coef(m))
for (link in c("logit", "probit", "cloglog"))
  model(paste("binomial", link), settle(glm(wins / n ~ a + x, binomial(link), d, weights = n, control = exact)))
for (link in c("log", "sqrt", "identity"))
  model(paste("poisson", link), settle(glm(events ~ a + x, poisson(link), d, weights = n, control = exact, mustart = events + 1)))
for (link in c("inverse", "log"))
  model(paste("gamma", link), settle(glm(size ~ a + x, Gamma(link), d, weights = n, control = exact)))
model("gaussian log", settle(glm(size ~ a + x, gaussian("log"), d, weights = n, control = exact)))
model("inverse-gaussian log", settle(glm(size ~ a + x, inverse.gaussian("log"), d, weights = n, control = exact)))
model("inverse-gaussian inverse-square", settle(glm(size ~ a + x, inverse.gaussian(), d, weights = n, control = exact, start = c(0.15, 0, 0, 0))))
model("gaussian log with zeros", settle(glm(events ~ a + x, gaussian("log"), d, control = exact, start = c(1, 0, 0, 0))))
model("weighted trials", settle(glm(cbind(wins, n - wins) ~ a + x, binomial, d, weights = w, control = exact)))
record("gamma", anova3 = tests(Anova(glm(size ~ a + x, Gamma, d, control = exact), type = 3, test.statistic = "F"), 1:2, c("Df", "F values", "Pr(>F)")))
m <- settle(glm(events ~ a + b + x + offset(log(w)), poisson, d, control = exact))
link <- predict(m, new, se.fit = TRUE)
model("poisson offset", m, HC3 = robust(m, "HC3"),
  confidence = t(exp(link$fit + outer(link$se.fit, qnorm(c(0.5, 0.025, 0.975))))),
  anova1 = tests(anova(m, test = "Chisq"), 2:4, c("Df", "Deviance", "Pr(>Chi)")),
  anova2 = tests(Anova(m), 1:3, c("Df", "LR Chisq", "Pr(>Chisq)")))
record("first step", coef = coef(suppressWarnings(glm(events ~ a + x + offset(log(w)), poisson, d, control = list(maxit = 1)))))

# Families with an estimated dispersion or a parameter.
family <- function(name, m, ...) {
  link <- predict(m, new, se.fit = TRUE)
  record(name, coef = coef(m), stderr = coef(summary(m))[, 2], pvalue = coef(summary(m))[, 4],
    deviances = c(deviance(m), m$null.deviance, summary(m)$dispersion),
    predicted = m$family$linkinv(link$fit), HC0 = robust(m, "HC0"), cook = cooks.distance(m)[kept], ...)
}
family("quasi-poisson", settle(glm(events ~ a + x + offset(log(w)), quasipoisson, d, weights = n, control = exact)))
family("quasi-binomial", settle(glm(cbind(wins, n - wins) ~ a + x, quasibinomial("probit"), d, control = exact)))
for (power in c(1, 1.3))
  family(paste("tweedie", power), settle(glm(events ~ a + x + offset(log(w)), statmod::tweedie(power, 0), d, weights = n, control = exact)))
for (power in c(2, 2.6))
  family(paste("tweedie", power), settle(glm(size ~ a + x + offset(log(w)), statmod::tweedie(power, 0), d, weights = n, control = exact)))
counts <- function(f) MASS::glm.nb(f, d, weights = n, control = glm.control(epsilon = 1e-13, maxit = 200))
m <- counts(events ~ a + x + offset(log(w)))
small <- counts(events ~ x + offset(log(w)))
family("negative-binomial", m, likelihood = c(m$theta, logLik(m), AIC(m)), ratio = m$twologlik - small$twologlik,
  anova1 = suppressWarnings(anova(m))$Deviance[2:3])
m <- settle(glm(events ~ a + x, MASS::negative.binomial(3, "sqrt"), d, control = exact))
record("negative-binomial 3", coef = coef(m), stderr = coef(summary(m, dispersion = 1))[, 2], likelihood = c(3, logLik(m), AIC(m)))

null <- function(f, family, ...) glm(f, family, d, weights = n, control = exact, ...)$null.deviance
record("null deviances", values = c(
  null(y ~ x, gaussian), null(y ~ 0 + a, gaussian), null(y ~ x + offset(z), gaussian),
  null(events ~ x, poisson), null(events ~ 0 + a, poisson), null(events ~ 0 + a + offset(log(w)), poisson),
  null(wins / n ~ x + offset(z / 4), binomial), null(size ~ x + offset(w / 100), Gamma),
  null(events ~ x + offset(w / 5), poisson("sqrt")), null(size ~ 0 + a, gaussian("log"))))

dof <- c(1, 2.5, 30, 1e3, 1e5, 2e5, 1e7, 1e9)
record("tails", dof = dof, t2 = 2 * pt(-2, dof), t30 = 2 * pt(-30, dof), small = 2 * pt(-0.01, dof), critical = qt(0.995, dof),
  f = pf(9, 4, dof, lower.tail = FALSE), chisq = pchisq(c(0.5, 900, 900), c(1, 1, 7), lower.tail = FALSE))
writeLines(c("{", paste(records, collapse = ",\n"), "}"), "r.json")
