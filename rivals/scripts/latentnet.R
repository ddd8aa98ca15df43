# The latent position cluster model, with latentnet's own priors, start and run length unless the
# settings say otherwise.
suppressPackageStartupMessages(library(latentnet))

gaps <- attribute_gaps()
priors <- do.call(ergmm.prior, settings[startsWith(names(settings), "Z.")])

sample_map <- function(directed, ...) {
  ties <- as.network(input("ties"), directed = directed)
  terms <- c(
    # edgecov is 0 on missing pairs, and latentcov keeps their values.
    if (!is.null(gaps)) paste0(settings$covariate, "(gaps)"),
    "euclidean(d = settings$dims, G = settings$groups)",
    if (settings$node_effects) if (directed) c("rsender", "rreceiver") else "rsociality"
  )
  ergmm(reformulate(terms, "ties"), prior = priors, tofit = "mcmc", ...)
}

# From where a chain on the undirected network stands after its burn-in.
sample_from_undirected <- function(directed) {
  pilot <- sample_map(FALSE, control = control.ergmm(sample.size = 10))
  start <- pilot$sample[[10]][c("Z", "beta", "Z.K", "Z.mean", "Z.var")]
  sample_map(directed, user.start = start, control = control.ergmm(refine.user.start = FALSE))
}

set.seed(settings$seed)
sampler <- if (settings$start == "undirected") sample_from_undirected else sample_map
fit <- timed(sampler(settings$directed))

if (settings$groups > 0) output("groups", fit$sample$Z.K)
output("positions", fit$sample$Z)
output("coefficients", fit$sample$beta)
output("log_likelihood", fit$sample$lpY)
output("start", fit$burnin.start$Z)
if (!is.null(gaps)) output("covariate", fit$model$X[[2]])
if (settings$predict) {
  # Draw by draw, since type = "post" leaves out the missing pairs.
  picks <- seq(10, length(fit$sample$lpY), 10)
  total <- Reduce(function(sum, draw) sum + predict(fit, type = draw), picks, 0)
  output("probabilities", total / length(picks))
}
