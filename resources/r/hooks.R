# Listens to the program's random calls, feeds it uniforms, and keeps it from windows, files of plots and input.

listening <- strict <- hooked <- FALSE
depth <- fed_so_far <- random_count <- uniform_count <- 0
fed <- spent_log <- reseeded <- numeric()
others <- character()
uniform_log <- list()
most_logged <- 5e6

rebind <- function(package, name, value) {
  for (home in list(asNamespace(package), as.environment(paste0("package:", package)))) {
    if (exists(name, home, inherits = FALSE)) {
      unlockBinding(name, home)
      assign(name, value, home)
    }
  }
}

heard <- function(name, value) {
  random_count <<- random_count + length(value)
  if (tracing) randoms[length(randoms) + 1] <<- paste0("[", json(name), ",", json_value(value), "]")
}

plain <- list(
  base = mget(c("sample", "sample.int", "set.seed"), baseenv()),
  stats = mget(envir = asNamespace("stats"), paste0("r", c(
    "unif", "norm", "exp", "gamma", "beta", "binom", "pois", "geom", "nbinom", "hyper", "cauchy", "chisq", "t", "f",
    "lnorm", "logis", "weibull", "multinom", "signrank", "wilcox", "Wishart"
  )))
)

hook <- function(name, original) {
  force(name)
  force(original)
  function(...) {
    if (!listening || (depth && isNamespace(topenv(parent.frame())))) return(original(...))
    if (strict) halt("other", name)
    depth <<- depth + 1
    on.exit(depth <<- depth - 1)
    value <- original(...)
    if (!name %in% others) others <<- c(others, name)
    heard(name, value)
    value
  }
}

hooks <- lapply(plain, function(functions) Map(hook, names(functions), functions))

hooks$base$set.seed <- function(...) {
  if (listening && length(reseeded) < 100) reseeded <<- c(reseeded, present_line())
  plain$base$set.seed(...)
}

hooks$stats$runif <- function(n, min = 0, max = 1) {
  if (!listening) return(plain$stats$runif(n, min, max))
  value <- if (strict) numeric(if (length(n) == 1) n else length(n)) else plain$stats$runif(n, min, max)
  if (length(min) + length(max) > 2) {
    min <- rep_len(min, length(value))
    max <- rep_len(max, length(value))
  }
  u <- (value - min) / (max - min)
  if (strict || fed_so_far < length(fed)) {
    taken <- seq_len(base::min(length(u), length(fed) - fed_so_far))
    if (strict && length(taken) < length(u)) halt("exhausted")
    u[taken] <- fed[fed_so_far + taken]
    fed_so_far <<- fed_so_far + length(taken)
    value[taken] <- (min + (max - min) * u)[taken]
  }
  if (uniform_count < most_logged) uniform_log[[length(uniform_log) + 1]] <<- u
  uniform_count <<- uniform_count + length(u)
  heard("runif", value)
  value
}

# Bulk draws run on R's own functions, at R's own speed.
set_hooks <- function(wanted) {
  if (wanted == hooked) return()
  hooked <<- wanted
  chosen <- if (wanted) hooks else plain
  for (package in names(chosen)) for (name in names(chosen[[package]])) rebind(package, name, chosen[[package]][[name]])
}

install_guards <- function() {
  waits <- function(...) halt("input")
  for (name in c("readline", "file.choose")) rebind("base", name, waits)
  plain_stdin <- stdin
  rebind("base", "stdin", function() if (identical(sys.function(sys.parent()), parse)) plain_stdin() else waits())
  rebind("utils", "menu", waits)
  rebind("base", "file", function(description = "", ...) {
    if (identical(description, "stdin")) waits() else plain_file(description, ...)
  })
  for (name in c("q", "quit")) rebind("base", name, function(...) {
    if (is.null(findRestart("lab_quit"))) halt("quit") else invokeRestart("lab_quit", present_line())
  })
  rebind("utils", "View", function(...) invisible())
  pdf <- grDevices::pdf
  unseen <- function(...) pdf(NULL)
  options(device = unseen)
  devices <- c("pdf", "png", "jpeg", "bmp", "tiff", "svg", "cairo_pdf", "postscript", "x11", "X11", "windows", "quartz")
  for (name in devices) rebind("grDevices", name, unseen)
}
