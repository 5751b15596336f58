# Prints the figures that the tests expect. Run it in examples/multinomial.
library(nnet)
options(digits = 9)
penguins <- read.csv("../penguins.csv")
model <- multinom(island ~ flipper_length_mm + sex, penguins, reltol = 1e-16, maxit = 5000, trace = FALSE, Hess = TRUE)
print(coef(model))
print(sqrt(diag(solve(model$Hessian))))
print(predict(model, penguins[1:3, ], type = "probs"))
