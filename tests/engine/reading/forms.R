# Writes each sample in every form that base R has. Arguments: files of draws, each in a folder of its own.
forms <- list(
  vector = quote(print(x)),
  narrow = quote({ options(width = 30); print(x); options(width = 80) }),
  named = quote(print(setNames(x, paste0("draw", seq_along(x))))),
  numbered = quote(print(setNames(x, seq_along(x)))),
  matrix = quote(print(matrix(x, ncol = 10))),
  wide_matrix = quote(print(matrix(x, nrow = 2))),
  column_matrix = quote(print(matrix(x))),
  cbind = quote(print(cbind(u, x))),
  rbind = quote(print(rbind(u, x))),
  list = quote(print(as.list(x))),
  named_list = quote(print(list(x = x, cost = seq_along(x) %% 3, rate = 0.25))),
  list_of_lists = quote(print(lapply(seq_along(x), function(i) list(x = x[i], u = u[i])))),
  loop = quote(for (draw in x) print(draw)),
  frame = quote(print(data.frame(x))),
  frame_with_u = quote(print(data.frame(i = seq_along(x), u, value = x))),
  frame_without_row_names = quote(print(data.frame(u, x), row.names = FALSE)),
  filtered_frame = quote(print(data.frame(result = rep(x, each = 2))[c(TRUE, FALSE), , drop = FALSE])),
  proposals = quote(print(data.frame(x = rep(x, each = 2), accepted = c(FALSE, TRUE)))),
  dput = quote(dput(x)),
  dput_frame = quote(dput(data.frame(i = seq_along(x), x))),
  dput_factor = quote(dput(factor(x))),
  dput_matrix = quote(dput(matrix(x, ncol = 10))),
  dput_list = quote(dput(as.list(x))),
  factor = quote(print(factor(x))),
  cat = quote(cat(x)),
  cat_lines = quote(cat(x, sep = "\n")),
  cat_commas = quote(cat(x, sep = ", ")),
  cat_fill = quote(cat(x, fill = TRUE)),
  cat_label = quote(cat("My", length(x), "draws:", x, "\n")),
  cat_label_fill = quote(cat("Samples:", x, fill = TRUE)),
  cat_each = quote(for (i in seq_along(x)) cat("Draw", i, ":", x[i], "\n")),
  cat_both = quote(for (i in seq_along(x)) cat("U =", u[i], "gives X =", x[i], "\n")),
  cat_alternating = quote(for (i in seq_along(x)) cat("u: ", u[i], "\nx: ", x[i], "\n", sep = "")),
  paste_each = quote(for (i in seq_along(x)) print(paste("Sample", i, "is", x[i]))),
  paste_all = quote(print(paste("x =", x))),
  paste_collapsed = quote(print(paste("Draws:", paste(x, collapse = ", ")))),
  write = quote(write(x, "")),
  write_seven = quote(write(x, "", ncolumns = 7, sep = ",")),
  write_table = quote(write.table(x)),
  write_table_bare = quote(write.table(x, col.names = FALSE)),
  write_table_unquoted = quote(write.table(x, col.names = FALSE, quote = FALSE)),
  write_table_tabs = quote(write.table(data.frame(u, x), sep = "\t")),
  write_csv = quote(write.csv(x)),
  write_csv_no_names = quote(write.csv(x, row.names = FALSE)),
  write_csv2 = quote(write.csv2(data.frame(u, x))),
  write_csv2_alone = quote(write.csv2(x, row.names = FALSE)),
  write_csv_row = quote(write.csv(t(x))),
  script = quote({ cat("Exercise 2\n"); print(x); print(mean(u)); print(summary(u)); cat("Variance:", var(u), "\n") }),
  transcript = quote(source(exprs = expression(set.seed(1), y <- x, head(y), y, mean(u), summary(u), quantile(u),
    length(y), str(u), ks.test(u, "punif")), echo = TRUE))
)
counted <- list(
  table = quote(print(table(x))),
  table_unnamed = quote(print(table(c(x)))),
  table_sorted = quote(print(sort(table(x), decreasing = TRUE))),
  table_margins = quote(print(addmargins(table(x)))),
  table_frame = quote(print(as.data.frame(table(x)))),
  table_csv = quote(write.csv(table(x))),
  table_dput = quote(dput(table(x))),
  table_transcript = quote(source(exprs = expression(head(x, 10), table(x), mean(u)), echo = TRUE))
)
cut_short <- list(
  max_print = quote(print(x, max = 25)),
  max_print_frame = quote(print(data.frame(x), max = 25)),
  max_print_matrix = quote(print(matrix(x, ncol = 2), max = 25)),
  str = quote(str(x))
)
for (path in commandArgs(TRUE)) {
  x <- type.convert(readLines(path), as.is = TRUE)
  u <- round(runif(length(x)), 6)
  for (kind in c("forms", "counted", "cut_short")) {
    for (name in names(get(kind))) {
      capture.output(eval(get(kind)[[name]]), file = file.path(dirname(path), paste0(kind, "-", name, ".txt")))
    }
  }
}
