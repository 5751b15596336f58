# Records R's results for the tests of this package: Rscript record.R
x <- c(-3, 0, 0.5, 1, 2.25, 10, 999.5, 1000, 1500.5, NA, 123456)
g <- c("b", "a", "b", "c", "a", "c", "b", "a", "c", "a", NA)
k <- c(30, 10, 30, 20, 10, 20, 30, 10, 20, 10, 30)
flat <- rep(5, 11)
write.csv(data.frame(x, g, k, flat), "table.csv", row.names = FALSE)

byGroup <- function(f) ifelse(is.na(g), NA, ave(x, g, FUN = function(v) f(v[!is.na(v)])))
results <- list(
  "cut" = cut(x, c(1000, 0, 1, 1500.5)),
  "cut, lowest" = cut(x, c(0, 1, 1000), include.lowest = TRUE),
  "cut, open" = cut(x, c(0, 1, 1000), right = FALSE),
  "cut, open, lowest" = cut(x, c(0, 1, 1000), right = FALSE, include.lowest = TRUE),
  "cut, infinite" = cut(x, c(-Inf, 0.00001, 999.5, 1000, Inf)),
  "cut, digits" = cut(x, c(-3.14159, 1, 1234.5), dig.lab = 5),
  "cut, close" = cut(x, c(-5, 1 - 1e-14, 1, 2000)),
  "cut, labels" = cut(x, c(-5, 0, 5, 1000, 1e6), labels = c("tail", "low", "high", "tail")),
  "cut into 3" = cut(x, 3),
  "cut into 2, flat" = cut(flat, 2),
  "relevel" = relevel(factor(g), "c"),
  "relevel twice" = relevel(relevel(factor(g), "c"), "b"),
  "relevel by name" = relevel(factor(k), "20"),
  "relevel by position" = relevel(factor(k), 3),
  "factor" = factor(g),
  "factor of numbers" = factor(k),
  "factor, listed" = factor(g, levels = c("c", "unused", "a", "b")),
  "factor of cut" = factor(cut(x, c(-10, -5, 2, 10, 1e6))),
  "center" = x - byGroup(mean),
  "standardize" = (x - byGroup(mean)) / byGroup(sd),
  "mean" = byGroup(mean), "sum" = byGroup(sum), "min" = byGroup(min), "max" = byGroup(max),
  "var" = byGroup(var), "median" = byGroup(median),
  "quantile" = byGroup(function(v) quantile(v, 0.3)),
  "mean by two" = ave(x, k > 15, flat, FUN = function(v) mean(v, na.rm = TRUE))
)
rows <- lapply(names(results), function(name) {
  r <- results[[name]]
  data.frame(name, number = sprintf("%.17g", as.numeric(r)), level = if (is.factor(r)) as.character(r) else "")
})
write.csv(do.call(rbind, rows), "recorded.csv", row.names = FALSE, quote = c(1, 3))
