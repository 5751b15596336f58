# The figures of main_test.go, by generalized least squares with the covariance
# I + ZZ'/lambda, which is another route than the example's.
all <- read.csv("../../penguins.csv")
d <- all[!is.na(all$sex) & !is.na(all$body_mass_g), ]
lambda <- 5
X <- model.matrix(~ sex, d)
Z <- cbind(model.matrix(~ 0 + species, d), model.matrix(~ 0 + island, d))
V <- diag(nrow(d)) + Z %*% t(Z) / lambda
L <- t(chol(V))
m <- lm(solve(L, d$body_mass_g) ~ 0 + solve(L, X))
print(cbind(coef(summary(m)), confint(m)))
u <- t(Z) %*% solve(V, d$body_mass_g - X %*% coef(m)) / lambda
print(drop(u))
print(head(drop(X %*% coef(m) + Z %*% u), 3))
