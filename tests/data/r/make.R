suppressMessages({library(igraph); library(Matrix)})
who <- c("Ada","Bo","Cyd","Dov","Eli","Fen")
help <- matrix(0,6,6,dimnames=list(who,who)); help[cbind(c(1,2,2,3,4,5,6),c(2,1,6,1,3,4,5))] <- 1
lunch <- help*0; lunch[cbind(1:3,4:6)] <- 1; lunch <- lunch + t(lunch)
age <- setNames(seq(20,45,5), who); sex <- setNames(factor(c("f","m","f","m",NA,"f")), who)
g <- graph_from_adjacency_matrix(help); V(g)$age <- unname(age); V(g)$sex <- as.character(sex); E(g)$weight <- 1:7
saveRDS(g,"igraph.rds")
n <- network::network(help); network::set.vertex.attribute(n,"age",unname(age)); n["Fen","Ada"] <- NA; network::add.edge(n,1,4); network::delete.edges(n, network::get.edgeIDs(n,1,4))
u <- network::network(lunch, directed=FALSE)
saveRDS(list(help=n,lunch=u),"statnet_list.rds")
saveRDS(list(help=help,lunch=lunch),"matrix_list.rds")
saveRDS(array(c(help,lunch),c(6,6,2),list(who,who,c("help","lunch"))),"array.rds")
saveRDS(as(Matrix(help,sparse=TRUE),"generalMatrix"),"sparse.rds"); saveRDS(Matrix(lunch,sparse=TRUE),"symmetric.rds")
age <- rev(age); f <- function(x) x+1
save(help,lunch,age,sex,f,file="workspace.RData")
