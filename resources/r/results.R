# Turns whatever a call gave into flat numbers, and small things into JSON.

texts <- character()
most_listed <- 20

json <- function(x) {
  if (is.null(x) || (is.logical(x) && is.na(x))) return("null")
  if (is.logical(x)) return(if (x) "true" else "false")
  if (is.numeric(x) && is.finite(x)) return(sprintf("%.17g", as.double(x)))
  text <- iconv(enc2utf8(paste(x)), "UTF-8", "UTF-8", "?")
  paste0('"', gsub("[[:cntrl:]]", " ", gsub('(["\\\\])', "\\\\\\1", text)), '"')
}

bracketed <- function(items) paste0("[", paste(items, collapse = ","), "]")
json_list <- function(items) bracketed(vapply(items, json, ""))
json_object <- function(fields) paste0("{", paste0('"', names(fields), '":', fields, collapse = ","), "}")

json_value <- function(x) {
  if (is.null(x)) return('"NULL"')
  if (!is.atomic(x)) return(json(paste("a", class(x)[1])))
  if (length(x) > most_listed) return(json(paste(length(x), "values")))
  x <- as.vector(x)
  if (length(x) == 1) json(x) else json_list(x)
}

# Numbers stay numbers and words stay words, which unlist() alone would not keep apart.
leaves <- function(x) {
  if (is.list(x)) return(do.call(c, lapply(x, leaves)))
  if (!is.null(x) && !is.numeric(x) && !is.logical(x) && !is.character(x) && !is.factor(x)) {
    halt("result", paste("a", class(x)[1]), NA)
  }
  as.list(if (is.factor(x)) as.character(x) else x)
}

coded <- function(items) {
  is_text <- vapply(items, is.character, NA) & !is.na(items)
  words <- unlist(items[is_text])
  texts <<- union(texts, words)
  values <- rep(NA_real_, length(items))
  values[is_text] <- match(words, texts) - 1
  values[!is_text] <- as.double(unlist(items[!is_text]))
  list(values = values, is_text = which(is_text) - 1)
}

# One element a draw. A length of -1 stands for NULL.
pack <- function(draws) {
  flat <- unlist(draws, use.names = FALSE)
  sizes <- lengths(draws, use.names = FALSE)
  first <- if (length(draws)) leaves(draws[[1]])
  if (is.null(flat) || ((is.numeric(flat) || is.logical(flat)) && length(flat) == sum(sizes) && !any(vapply(first, is.character, NA)))) {
    packed <- list(values = as.double(flat), is_text = numeric())
  } else {
    items <- lapply(draws, leaves)
    sizes <- lengths(items, use.names = FALSE)
    packed <- coded(do.call(c, unname(items)))
  }
  empty <- which(sizes == 0)
  sizes[empty[vapply(draws[empty], is.null, NA)]] <- -1
  c(packed, list(lengths = sizes, names = names(first)))
}

# All the draws in one value: a vector, a matrix either way round, a data frame, or a list of draws or of columns.
pack_whole <- function(whole, n) {
  if (is.null(whole)) return(pack(list(NULL)))
  if (is.function(whole)) halt("result", "a function", NA)
  if (inherits(whole, "table")) halt("result", "a table of counts", NA)
  if (is.list(whole) && is.null(dim(whole)) && (!is.null(names(whole)) || (mode == "all" && length(whole) != n && any(lengths(whole) == n)))) {
    longest <- whole[lengths(whole) == max(lengths(whole))]
    if (length(longest) == 1) return(pack_whole(longest[[1]], n))
    whole <- if (is.null(names(longest))) do.call(cbind, longest) else list2DF(longest)
  }
  if (length(dim(whole)) == 2) {
    across <- if (mode == "all" && n %in% dim(whole)) nrow(whole) != n else nrow(whole) < ncol(whole)
    if (across && !is.data.frame(whole)) whole <- t(whole)
    cells <- as.matrix(whole)
    if (is.numeric(cells) || is.logical(cells)) {
      return(list(values = t(cells), is_text = numeric(), lengths = rep(ncol(cells), nrow(cells)), names = colnames(whole)))
    }
    return(pack(lapply(seq_len(nrow(whole)), function(i) as.list(whole[i, ]))))
  }
  if (is.numeric(whole) || is.logical(whole)) {
    return(list(values = as.double(whole), is_text = numeric(), lengths = rep(1, length(whole))))
  }
  pack(if (is.list(whole)) whole else unname(leaves(whole)))
}
