# Makes panel.csv, and records fits.jsonl with fixest. Run it in this folder.
suppressMessages(library(fixest))
setFixest_nthreads(1)
setFixest_notes(FALSE)
set.seed(16)

n <- 240
worker <- sample(40, n, replace = TRUE, prob = runif(40, 0.1, 1))
d <- data.frame(worker, firm = (worker %/% 6 + sample(0:3, n, replace = TRUE)) %% 9 + 1, year = sample(2001:2006, n, replace = TRUE))
d$region <- (d$firm - 1) %/% 2
d$kind <- sample(c("a", "b", "c"), n, replace = TRUE)
talent <- rnorm(40)[worker]
shock <- rnorm(n)
d$x <- round(rnorm(n) + talent / 2, 2)
for (z in c("z1", "z2", "z3")) d[[z]] <- round(rnorm(n), 2)
d$d1 <- round(d$z1 + d$z2 / 2 + shock + talent + rnorm(n) / 2, 2)
d$d2 <- round(d$z3 - d$z2 - shock / 2 + rnorm(n), 2)
d$w <- round(runif(n, 0.5, 3), 1)
d$y <- round(d$x + d$d1 / 2 - d$d2 + talent + d$firm / 4 + shock * (1 + abs(d$x)), 2)
d$count <- rnbinom(n, size = 3, mu = exp(d$x / 2 + 1.2 * talent))
d$trade <- round(d$count * runif(n, 0.5, 2), 2)
d$won <- rbinom(n, 1, plogis(d$x / 2 + talent))
write.csv(d, "panel.csv", row.names = FALSE, quote = FALSE)

numbers <- function(x) paste0("[", paste(ifelse(is.finite(x), sprintf("%.12g", x), "null"), collapse = ","), "]")
strings <- function(x) paste0("[", paste(sprintf('"%s"', x), collapse = ","), "]")
out <- file("fits.jsonl", "w")

# ours is the formula as termwise reads it, if that differs.
record <- function(formula, errors = "iid", family = "gaussian", weights = "", ours = formula) {
  clusters <- if (errors[1] %in% c("iid", "HC1")) character() else errors
  vcov <- if (length(clusters)) reformulate(clusters) else if (errors == "HC1") "hetero" else "iid"
  settings <- list(as.formula(formula), d, vcov = vcov, fixef.tol = 1e-10, weights = if (weights != "") d[[weights]])
  fit <- if (family == "gaussian") {
    do.call(feols, settings)
  } else {
    # fixest corrects the classical errors of a GLM for the sample's size, as glm does not.
    do.call(feglm, c(settings, family = family, glm.tol = 1e-12, ssc = list(ssc(adj = errors[1] != "iid"))))
  }
  table <- coeftable(fit)
  values <- list(coef = table[, 1], stderr = table[, 2], pvalue = table[, 4], nobs = nobs(fit), deviance = deviance(fit))
  if (family == "gaussian") values$r2 <- r2(fit, c("r2", "wr2"))
  if (isTRUE(fit$iv)) {
    statistics <- function(type, field = "stat") unlist(lapply(fitstat(fit, type), function(s) if (is.list(s)) s[[field]] else NA))
    values$r2 <- NULL
    values$first_coef <- unlist(lapply(fit$iv_first_stage, function(s) coef(s)["z1"]))
    if (length(clusters) < 2) { # fixest repairs a covariance only if a variance is negative
      values$first_stderr <- unlist(lapply(fit$iv_first_stage, function(s) se(s, vcov = vcov)["z1"]))
      values$first_wald <- statistics("ivwald1")
    }
    if (length(clusters) == 0) values$first_f <- statistics("ivf1") # whose degrees of freedom fixest takes from the clusters
    values$wu_hausman <- statistics("wh")
    values$sargan <- statistics("sargan")
    if (weights != "" && !is.na(values$sargan)) { # fixest's is negative here, so this is the definition
      values$sargan <- n * summary(lm(resid(fit) ~ x + z1 + z2 + factor(firm), d, weights = w))$r.squared
    }
  }
  names <- sub("(Intercept)", "Intercept", sub("^fit_", "", sub("^kind(.)", "kind[T.\\1]", rownames(table))), fixed = TRUE)
  cat(sprintf('{"formula":"%s","family":"%s","weights":"%s","robust":"%s","clusters":%s,"names":%s,"values":{%s}}\n',
    ours, family, weights, if (errors[1] == "HC1") "HC1" else "", strings(sub("^", ":", clusters, fixed = TRUE)), strings(names),
    paste(sprintf('"%s":%s', names(values), sapply(values, numbers)), collapse = ",")), file = out)
}

for (errors in list("iid", "HC1", "worker", "region", "firm^year", c("worker", "year"), c("worker", "firm", "year"))) {
  record("y ~ x + d1 | worker + firm + year", errors)
  record("y ~ x + kind | worker + firm | d1 + d2 ~ z1 + z2 + z3", errors)
}
for (errors in list("iid", "HC1", "firm")) {
  record("y ~ x | firm^year", errors, weights = "w", ours = "y ~ x | firm:year")
  record("y ~ x | d1 ~ z1 + z2", errors)
  record("y ~ 1 | firm + year | d1 ~ z1", errors, weights = "w")
  record("y ~ x | firm | d1 ~ z1 + z2", errors, weights = "w")
  record("y ~ x + offset(d2) | firm | d1 ~ z1 + z2", errors)
  # fixest counts slopes in the correction even if the clusters nest them, so these do not.
  record("y ~ x | firm[z1] + year", sub("firm", "worker", errors), ours = "y ~ x + fe(firm)*z1 + fe(year)")
  record("count ~ x + kind | worker + firm + year", errors, "poisson")
  record("trade ~ x + offset(log(w)) | worker + year", errors, "poisson")
  record("won ~ x | worker + firm", errors, "binomial")
}
close(out)
