# The block model with a covariate. The package searches for the number of blocks by itself.
suppressPackageStartupMessages(library(sbm))

set.seed(settings$seed)
fit <- timed(estimateSimpleSBM(
  input("ties"), "bernoulli",
  covariates = list(attribute_gaps()),
  estimOptions = list(plot = FALSE, verbosity = 0, nbCores = 1, nbBlocksRange = c(5, 5))
))

output("blocks", fit$memberships)
output("probabilities", fit$predict())
