# Prints the figures that the tests expect. Run it in examples/smooth.
suppressMessages(library(mgcv))
options(digits = 9)
penguins <- read.csv("../penguins.csv")
model <- gam(body_mass_g ~ s(flipper_length_mm, bs = "cr", k = 8) + year, data = penguins, method = "GCV.Cp",
             control = gam.control(mgcv.tol = 1e-13))
print(c(model$gcv.ubre, sum(model$edf)))
print(c(summary(model)$p.table["year", ], model$df.residual))
print(predict(model, penguins[1:4, ], se.fit = TRUE))
