# The probit model with additive and multiplicative effects, at amen's own run length.
suppressPackageStartupMessages(library(amen))

ties <- input("ties")
diag(ties) <- NA
fit <- timed(ame(
  ties, Xdyad = attribute_gaps(), family = "bin", R = settings$dims,
  symmetric = !settings$directed, seed = settings$seed, plot = FALSE, print = FALSE, gof = FALSE
))

output("probabilities", fit$YPM)
