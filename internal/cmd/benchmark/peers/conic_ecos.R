# Second-order cone programs on ECOS, with its default settings; one JSON object a line, in and out.
# `seconds` is ECOS's own figure for its set-up and its solve.
# Debian packages: r-cran-ecosolver r-cran-matrix r-cran-jsonlite.
suppressMessages({library(ECOSolveR); library(Matrix); library(jsonlite)})
input <- file("stdin", "r")
while (length(line <- readLines(input, 1))) {
  x <- fromJSON(line)
  matrix_of <- function(part) {
    if (!length(part$Bounds)) return(NULL)
    size <- c(length(part$Bounds), length(x$Cost))
    sparseMatrix(part$Rows, part$Columns, x = as.numeric(part$Values), dims = size, index1 = FALSE)
  }
  cones <- list(l = as.integer(x$Linear), q = as.integer(x$Cones), e = 0L)
  out <- ECOS_csolve(as.numeric(x$Cost), matrix_of(x$AtMost), as.numeric(x$AtMost$Bounds), cones,
                     matrix_of(x$Equal), as.numeric(x$Equal$Bounds))
  # The flag 10, "close to optimal", is judged as any other answer is.
  status <- if (out$retcodes[["exitFlag"]] %in% c(0, 10)) "optimal" else "stalled"
  reply <- list(status = status, objective = out$summary[["pcost"]], iterations = out$retcodes[["iter"]],
                seconds = out$timing[["runtime"]])
  cat(toJSON(reply, digits = I(17), auto_unbox = TRUE, na = "null"), "\n", sep = "")
  flush(stdout())
}
