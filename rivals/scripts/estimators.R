# The paper's three estimates of a partition, from draws of the memberships.
draws <- input("draws")
together <- mcclust::comp.psm(draws)

output("maxpear", mcclust::maxpear(together)$cl)
output("minbinder", mcclust::minbinder(together)$cl)

set.seed(settings$seed)
output("greedy_epl", t(replicate(settings$starts, c(GreedyEPL::MinimiseEPL(draws)$decision))))
