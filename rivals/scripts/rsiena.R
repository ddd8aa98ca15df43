# Friendship and one behaviour changing together.
suppressPackageStartupMessages(library(RSiena))

waves <- input("waves") # one below the other; 10 is a structural zero
n <- ncol(waves)
friends <- sienaDependent(aperm(array(t(waves), c(n, n, nrow(waves) / n)), c(2, 1, 3)))
behaviour <- sienaDependent(input("behaviour"), type = "behavior")
girl <- coCovar(input("girl")[, 1])
study <- sienaDataCreate(friends, behaviour, girl)

terms <- includeEffects(getEffects(study), transTrip, transRecTrip, inPop, outAct)
terms <- includeEffects(terms, egoX, altX, sameX, interaction1 = "girl")
terms <- includeEffects(terms, egoX, altX, simX, interaction1 = "behaviour")
terms <- includeEffects(terms, avAlt, name = "behaviour", interaction1 = "friends")
terms <- includeEffects(terms, effFrom, name = "behaviour", interaction1 = "girl")

algorithm <- sienaAlgorithmCreate(projname = NULL, nsub = 3, n3 = 600, seed = settings$seed)
fit <- NULL
timed(for (attempt in 1:2) {
  fit <- siena07(algorithm, data = study, effects = terms, prevAns = fit, batch = TRUE, silent = TRUE)
  if (fit$tconv.max < 0.25) break
})

shown <- match(c("avAlt", "simX"), fit$effects$shortName)
output("coefficients", fit$theta[shown])
output("errors", fit$se[shown])
output("convergence", fit$tconv.max)
