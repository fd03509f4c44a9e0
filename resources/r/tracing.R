# Rewrites a parsed program so that each statement reports itself while `tracing` is set.
# Only what a statement assigns is read: reading an argument would force it, and could reorder the draws.

tracing <- FALSE
steps <- randoms <- character()
traces <- list()
most_steps <- 0
is_tracing <- call("$", environment(), quote(tracing))
quoting <- c("quote", "bquote", "substitute", "expression", "~")
controls <- c(IF = "if", FOR = "for", WHILE = "while", REPEAT = "repeat")

start_trace <- function(most) {
  most_steps <<- most
  tracing <<- most > 0
  steps <<- randoms <<- character()
}

end_draw <- function() {
  if (most_steps) traces[[length(traces) + 1]] <<- bracketed(steps)
  tracing <<- FALSE
  spent_log[length(spent_log) + 1:2] <<- c(random_count, uniform_count)
}

# `about` is the line, the statement's kind, and the name that it assigns.
traced <- function(about, value) {
  outer <- randoms
  randoms <<- character()
  visible <- withVisible(value)$visible
  if (tracing) {
    last <- if (is.numeric(value) && length(value)) json(value[[if (about$kind == "assign") length(value) else 1]])
    steps[length(steps) + 1] <<- paste0(
      "[", about$line, ",", if (about$kind == "test") json(isTRUE(as.logical(value))) else "null",
      ",{", if (!is.null(about$name)) paste0(about$name, ":", json_value(value)), "},", bracketed(randoms), ",",
      if (is.null(last) || is.null(about$key)) "null" else paste0("[", about$key, ",", last, "]"), "]"
    )
    tracing <<- length(steps) < most_steps
  }
  randoms <<- outer
  if (visible) value else invisible(value)
}

head_of <- function(node) if (is.call(node) && is.name(node[[1]])) as.character(node[[1]]) else ""

reporting <- function(node, line, kind, name = NULL, key = NULL) {
  about <- list(line = line, kind = kind, name = if (!is.null(name)) json(name), key = if (!is.null(key)) json(key))
  call("if", is_tracing, as.call(list(traced, about, node)), node)
}

# R keeps no line for a body without braces, so those come from the parser's table, which lists them in order.
body_lines <- list()

list_bodies <- function(program) {
  table <- utils::getParseData(program)
  if (is.null(table)) return(list())
  table <- table[order(table$line1, table$col1), ]
  keywords <- table[table$token %in% c(names(controls), "FUNCTION", "'\\\\'"), ]
  parts <- table[!table$terminal, ]
  split(parts$line1, factor(parts$parent, levels = keywords$parent))
}

next_bodies <- function(count, line) {
  lines <- if (length(body_lines)) utils::tail(body_lines[[1]], count)
  body_lines <<- body_lines[-1]
  if (length(lines) == count) lines else rep(line, count)
}

# `result` names the function whose value this statement may be.
statement <- function(node, line, owner, result = FALSE) {
  head <- head_of(node)
  if (head == "{" || head %in% controls) return(rewritten(node, line, owner, result))
  if (head %in% c("break", "next")) return(call("{", reporting(NULL, line, "jump"), node))
  if (head == "return" && length(node) == 2) return(call("return", statement(node[[2]], line, owner, TRUE)))
  node <- rewritten(node, line, owner)
  if (!head %in% c("<-", "=", "<<-")) return(reporting(node, line, "value", key = if (result) owner))
  if (head_of(node[[3]]) == "function") return(node)
  reporting(node, line, "assign", deparse(node[[2]])[1], all.vars(node[[2]])[1])
}

rewritten <- function(node, line, owner, result = FALSE) {
  if (!is.call(node)) return(node)
  head <- head_of(node)
  inner <- function(i, at, result = FALSE) node[i] <<- list(statement(node[[i]], at, owner, result))
  test <- function() node[[2]] <<- reporting(rewritten(node[[2]], line, owner), line, "test")
  if (head == "{") {
    references <- attr(node, "srcref")
    for (i in seq_along(node)[-1]) {
      inner(i, if (is.null(references)) line else references[[i]][[1]], result && i == length(node))
    }
  } else if (head == "function") {
    at <- next_bodies(1, line)
    for (default in as.list(node[[2]])) if (!missing(default)) rewritten(default, line, owner)
    owner <- paste("function", at)
    inner(3, at, TRUE)
  } else if (head == "if") {
    at <- next_bodies(length(node) - 2, line)
    test()
    for (i in seq_along(at)) inner(i + 2, at[i], result)
  } else if (head %in% controls) {
    at <- next_bodies(1, line)
    if (head == "while") test()
    if (head == "for") node[[3]] <- rewritten(node[[3]], line, owner)
    inner(length(node), at)
    if (head == "for") node[[4]] <- call("{", reporting(node[[2]], line, "loop", as.character(node[[2]])), node[[4]])
  } else {
    copy <- node
    for (i in seq_along(node)) if (is.call(node[[i]])) copy[[i]] <- rewritten(node[[i]], line, owner)
    if (!head %in% quoting) node <- copy
  }
  node
}

instrumented_file <- function(program, lines) {
  body_lines <<- list_bodies(program)
  lapply(seq_along(program), function(i) statement(program[[i]], lines[i], "file"))
}
