# Records R's results for the tests of inference, as inference.json.
# Run it in this directory, with the packages car, sandwich and lmerTest.
suppressMessages({ library(car); library(sandwich); library(lmerTest) })
tables <- "../../internal/testkit/reference/testdata/"
d <- read.csv(paste0(tables, "table.csv"))
new <- read.csv(paste0(tables, "new.csv"))
records <- character()
record <- function(name, values) {
  records <<- c(records, sprintf('"%s": [%s]', name, paste(sprintf("%.15g", as.numeric(values)), collapse = ", ")))
}
exactly <- glm.control(epsilon = 1e-14, maxit = 100)

weighted <- lm(y ~ a + x, d, weights = w)
record("ols stderr", predict(weighted, new, se.fit = TRUE)$se.fit)
record("new row", t(predict(weighted, new, interval = "prediction", weights = new$w)))
logit <- glm(cbind(wins, n - wins) ~ a + x, binomial, d, control = exactly)
record("logit stderr", predict(logit, new, type = "response", se.fit = TRUE)$se.fit)
record("logit link", unlist(predict(logit, new, se.fit = TRUE)[1:2]))

# Aliased columns: the last of each model.
aliased <- lm(y ~ a + x + I(2 * x), d)
record("aliased HC1", sqrt(diag(vcovHC(aliased, "HC1"))))
record("aliased clustered", sqrt(diag(vcovCL(aliased, ~k, type = "HC1"))))
overlapping <- anova(glm(events ~ x + cbind(x, z), poisson, d), test = "Chisq")
record("aliased deviance", t(overlapping[-1, c(1, 2, 5)]))
record("aliased variance", t(anova(lm(y ~ x + cbind(x, z), d))[1:2, c(1, 2, 5)]))

errors <- sqrt(diag(vcovCL(logit, ~k, type = "HC1")))
record("clustered logit", c(errors, 2 * pnorm(-abs(coef(logit) / errors))))

# Several ways: the plain sums, with the factor of the way that has fewest clusters.
multiway <- function(m, ways) {
  fewest <- min(sapply(ways, function(way) length(unique(way))))
  plain <- vcovCL(m, ways, type = "HC0", cadjust = FALSE, multi0 = FALSE, fix = TRUE)
  plain * fewest / (fewest - 1) * (nobs(m) - 1) / (nobs(m) - m$rank)
}
record("two ways", multiway(lm(y ~ x, d, weights = w), d[c("k", "n")]))
record("three ways", multiway(lm(y ~ x, d), d[c("k", "n", "events")]))
record("combination and way", multiway(lm(y ~ x, d), data.frame(paste(d$a, d$b), d$k)))
record("repaired", multiway(lm(y ~ a + x + z, d), d[c("b", "k")]))

robust <- lm(y ~ a * b + x, d)
record("type II with HC3", t(Anova(robust, white.adjust = "hc3")[1:4, ]))

# Satterthwaite's degrees of freedom, and all that is needed to compute them.
mixed <- lmer(I(y + k / 5) ~ a + x + (1 | k), d)
record("mixed coef", fixef(mixed))
record("mixed cov", as.matrix(vcov(mixed)))
record("mixed cov of variances", mixed@vcov_varpar)
record("mixed cov by variances", unlist(mixed@Jac_list))
record("mixed table", t(coef(summary(mixed))[, c(3, 5)]))
record("mixed terms", t(anova(mixed)[, 3:6]))

writeLines(c("{", paste(records, collapse = ",\n"), "}"), "inference.json")
