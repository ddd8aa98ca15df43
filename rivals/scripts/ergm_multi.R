# One exponential random graph model for all classes, at ergm.multi's own settings.
suppressPackageStartupMessages(library(ergm.multi))

ties <- input("ties")
pupils <- setNames(as.data.frame(input("pupils")), c("class", "girl", "town", "mark"))
whole <- add.edges(network.initialize(nrow(pupils)), ties[, 1], ties[, 2])
for (name in names(pupils)) whole %v% name <- pupils[[name]]
classes <- Networks(lapply(split(seq_len(nrow(pupils)), pupils$class), get.inducedSubgraph, x = whole))

fit <- timed(ergm(
  classes ~ N(~ edges + mutual + nodematch("girl") + nodematch("town") + absdiff("mark") + nodeocov("girl")),
  control = control.ergm(seed = settings$seed), eval.loglik = FALSE
))

output("coefficients", coef(fit))
output("errors", sqrt(diag(vcov(fit))))
