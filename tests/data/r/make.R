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

# The objects below need haven, network, slam and tibble too. Each workspace holds one kind.
keep <- function(name, ...) save(list=names(list(...)), envir=list2env(list(...)), file=paste0(name, ".RData"))
square <- function(from, to, names=who, n=length(names)) {
  m <- matrix(0, n, n, dimnames=if (length(names)) list(names, names)); m[cbind(from, to)] <- 1; m
}
graph <- function(m) graph_from_adjacency_matrix(m)
statnet <- function(m, ...) network::network(m, ...)
arcs <- unname(which(help == 1, arr.ind=TRUE))
advice <- square(c(1,3,3,4,5,6), c(3,1,5,6,2,4))

# Nothing has names, and the seventh node has no ties. The ages could pass for ids.
bare <- square(arcs[,1], arcs[,2], NULL, 7)
people <- data.frame(age=seq(20, 50, 5), smokes=c(0,1,0,1,1,0,0))
keep("numbered", matrix=bare, sparse=as(bare, "CsparseMatrix"), igraph=graph(bare), statnet=statnet(bare),
     edge_frame=data.frame(from=arcs[,1], to=arcs[,2]), edge_matrix=arcs,
     frame=people, tibble=tibble::as_tibble(people), columns=as.matrix(people),
     backwards=data.frame(id=c(7,6,5,4,3,2,1), age=rev(people$age)))
# R stores 7:1 as its start, length and step.
keep("countdown", ties=data.frame(from=arcs[,1], to=arcs[,2]), people=data.frame(id=7:1, age=rev(people$age)))

# The later wave's edges come first.
both <- rbind(unname(which(advice == 1, arr.ind=TRUE)), arcs)
marked_igraph <- function(name, values) {
  g <- graph_from_data_frame(data.frame(who[both[,1]], who[both[,2]]), vertices=who)
  set_edge_attr(g, name, value=rep(values, c(6, 7)))
}
marked_statnet <- function(name, values) {
  n <- network::network.initialize(6, multiple=TRUE)
  network::network.vertex.names(n) <- who
  n <- network::add.edges(n, both[,1], both[,2])
  network::set.edge.attribute(n, name, rep(values, c(6, 7)))
}
keep("edge_layers",
     igraph_type=marked_igraph("type", c("advice", "help")), igraph_wave=marked_igraph("wave", c(2, 1)),
     igraph_w10=marked_igraph("wave", c("w10", "w9")),
     statnet_type=marked_statnet("type", c("advice", "help")), statnet_wave=marked_statnet("wave", c(2, 1)))

# Ada's ties to Dov and Eli are not known. Such edges may hold a value all the same.
# A known tie's value is its sender's number.
unknown <- function(name=NULL, held=NA) {
  n <- network::add.edges(statnet(help), c(1, 1), c(4, 5))
  n <- network::set.edge.attribute(n, "na", rep(c(FALSE, TRUE), c(7, 2)))
  senders <- sapply(n$mel[1:7], function(edge) edge$outl)
  if (is.null(name)) n else network::set.edge.attribute(n, name, c(senders, held, held))
}
gappy <- lunch; gappy["Ada", "Bo"] <- gappy["Bo", "Ada"] <- NA
keep("na_edges", plain=unknown(), strength=unknown("strength", 3), weight=unknown("weight", 1),
     no_value=unknown("strength"), undirected=statnet(gappy, directed=FALSE))

went <- matrix(c(1,1,0,0, 0,1,1,0, 1,0,1,1), 4, dimnames=list(who[1:4], c("fair", "gala", "picnic")))
keep("two_modes", igraph=graph_from_biadjacency_matrix(went),
     mixed=permute(graph_from_biadjacency_matrix(went), c(2,4,6,7,1,3,5)),
     statnet=statnet(went, bipartite=4, directed=FALSE),
     bare_igraph=graph_from_biadjacency_matrix(unname(went)),
     bare_statnet=statnet(unname(went), bipartite=4, directed=FALSE))

general <- as(as(help, "CsparseMatrix"), "generalMatrix")
upper <- forceSymmetric(as(lunch, "CsparseMatrix"), "U"); lower <- t(upper)
# A stored zero or FALSE is no tie, and a stored NA is a missing pair.
stored <- function(x) sparseMatrix(c(arcs[,1], 1, 1), c(arcs[,2], 4, 5), x=x, dimnames=list(who, who))
classes <- list(
  dgC=general, dgT=as(general, "TsparseMatrix"), dgR=as(general, "RsparseMatrix"),
  ngC=as(general, "nMatrix"), ngT=as(as(general, "nMatrix"), "TsparseMatrix"), lgC=as(general, "lMatrix"),
  dge=as(general, "unpackedMatrix"),
  dsC_upper=upper, dsC_lower=lower, dsT=as(lower, "TsparseMatrix"), dsR=as(upper, "RsparseMatrix"),
  nsC=as(upper, "nMatrix"), lsC=as(lower, "lMatrix"), dtC=triu(as(upper, "generalMatrix")),
  dsy=new("dsyMatrix", Dim=c(6L, 6L), Dimnames=list(who, who), uplo="U", x=c(lunch * upper.tri(lunch))),
  dgC_stored=stored(c(rep(1, 7), 0, NA)), lgC_stored=stored(c(rep(TRUE, 7), FALSE, NA)))
stopifnot(sapply(classes, class) == paste0(substr(names(classes), 1, 3), "Matrix"), lower@uplo == "L")
do.call(keep, c("matrix_classes", classes, list(slam=slam::as.simple_triplet_matrix(help))))

# Bo and Eli gave no age.
ages <- function(bo, eli, make=haven::labelled, ...) tibble::tibble(name=who, age=make(c(20, bo, 30, 35, eli, 45), ...))
rated <- tibble::tibble(from=who[c(arcs[,1], 1)], to=who[c(arcs[,2], 4)],
                        weight=haven::labelled_spss(c(arcs[,1], 9), c(refused=9), na_values=9))
keep("labelled", help=help, rated=rated,
     na_values=ages(98, 99, haven::labelled_spss, na_values=c(98, 99)),
     na_range=ages(-1, -8, haven::labelled_spss, na_range=c(-9, -1)),
     open_range=ages(77, 88, haven::labelled_spss, na_range=c(77, Inf)),
     tagged=ages(haven::tagged_na("a"), haven::tagged_na("b"), labels=c(refused=haven::tagged_na("a"))),
     labels=ages(98, 99, labels=c("don't know"=98, refused=99)),
     true_labels=ages(25, 40, labels=c("20 or younger"=20, "45 or older"=45)))

# RSiena: 10 is a pair that cannot be tied, and 11 one that must be.
waves <- array(c(help, advice), c(6, 6, 2))
waves[1, 2, 1] <- waves[3, 5, 2] <- 11; waves[1, 4, ] <- 10; waves[2, 3, 2] <- NA
saveRDS(waves, "siena_array.rds")

# Fen has left by the second wave, whose nodes are in another order.
stayers <- advice[5:1, 5:1]
keep("leavers", matrices=list(w1=help, w2=stayers), igraphs=list(graph(help), graph(stayers)),
     statnets=list(w1=statnet(help), w2=statnet(stayers)))

others <- c("Gus", "Hal", "Ida", "Jo", "Kit", "Lev")
six <- square(c(1,2,2,3,4,5,6,6), c(2,1,3,4,5,6,1,3), others); five <- six[1:5, 1:5]
rooms <- function(second, make=identity) list(class_a=make(help), class_b=make(second))
bare_graph <- function(m) graph(unname(m))
keep("classes",
     equal_matrices=rooms(six), unequal_matrices=rooms(five), equal_igraphs=rooms(six, graph),
     unequal_statnets=rooms(five, statnet),
     equal_unnamed_matrices=unname(rooms(six)), unequal_unnamed_igraphs=unname(rooms(five, graph)),
     equal_bare_matrices=rooms(six, unname), unequal_bare_matrices=rooms(five, unname),
     equal_bare_igraphs=rooms(six, bare_graph), unequal_bare_unnamed_igraphs=unname(rooms(five, bare_graph)),
     unequal_bare_unnamed_matrices=unname(rooms(five, unname)))

# As igraph's as_edgelist() and table() give them. The table's two sides have one name.
saveRDS(matrix(who[arcs], ncol=2), "edge_matrix.rds")
saveRDS(table(factor(who[arcs[,1]], who), factor(who[arcs[,2]], who)), "table.rds")
