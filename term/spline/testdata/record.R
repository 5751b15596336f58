# Records mgcv's penalties and R's derivatives of B-splines: Rscript record.R
library(mgcv)
d <- data.frame(x = c(0, 0.4, 1, 1.7, 2.5, 3, 4.2, 5.5, 6.1, 7), z = c(3, 1, 4, 1.5, 5, 2, 2.6, 3.5, 4.4, 1.2))
kx <- c(0, 1, 2.5, 6, 7)
kz <- c(1, 2, 5)
smooth <- function(spec, knots, ...) smoothCon(spec, d, knots, scale.penalty = FALSE, ...)[[1]]
cr <- smooth(s(x, bs = "cr", k = 5), list(x = kx))
crz <- smooth(s(z, bs = "cr", k = 3), list(z = kz))
centered <- smooth(s(x, bs = "cr", k = 5), list(x = kx), absorb.cons = TRUE)
tensor <- tensor.prod.penalties(list(cr$S[[1]], crz$S[[1]]))
tensorMeans <- colMeans(tensor.prod.model.matrix(list(cr$X, crz$X)))
Z <- qr.Q(qr(tensorMeans), complete = TRUE)[, -1]
bspline <- function(degree, order) {
  smooth(s(x, bs = "bs", k = 4 + degree, m = c(degree, order)), list(x = c(rep(0, degree), kx, rep(7, degree))))$S[[1]]
}
results <- list(
  "cr" = cr$S[[1]],
  "cr centered" = centered$S[[1]],
  "cc" = smooth(s(x, bs = "cc", k = 5), list(x = kx))$S[[1]],
  "bs" = bspline(3, 2), "bs degree 5" = bspline(5, 2), "bs degree 1" = bspline(1, 1),
  "te 1" = tensor[[1]], "te 2" = tensor[[2]],
  "te centered 2" = t(Z) %*% tensor[[2]] %*% Z,
  "bs slopes" = splines::splineDesign(c(0, 0, 0, kx, 7, 7, 7), d$x, derivs = 1)
)
lines <- sapply(names(results), function(name) sprintf('"%s": [%s]', name, paste(sprintf("%.15g", t(results[[name]])), collapse = ",")))
writeLines(c("{", paste(lines, collapse = ",\n"), "}"), "recorded.json")
