# What the scripts share. Each is called as: Rscript name.R folder option=value ...
# The folder holds the input tables, and receives the results. See ../calling.py.

words <- commandArgs(trailingOnly = TRUE)
folder <- words[1]
settings <- lapply(sub("^[^=]*=", "", words[-1]), type.convert, as.is = TRUE)
names(settings) <- sub("=.*", "", words[-1])

# NULL if there is no such input.
input <- function(name) {
  path <- file.path(folder, paste0(name, ".csv"))
  if (file.exists(path)) unname(as.matrix(read.csv(path, header = FALSE, na.strings = "nan")))
}

attribute_gaps <- function() {
  x <- input("attribute")
  if (!is.null(x)) abs(outer(x[, 1], x[, 1], "-"))
}

# As doubles: the number of axes, their lengths, and the values.
output <- function(name, values) {
  shape <- if (is.null(dim(values))) length(values) else dim(values)
  writeBin(as.double(c(length(shape), shape, values)), file.path(folder, paste0(name, ".bin")))
}

timed <- function(work) {
  output("seconds", sum(system.time(work)[c("user.self", "sys.self")]))
  work
}
