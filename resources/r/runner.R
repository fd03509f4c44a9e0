# Runs someone's R program for the lab. Requests come on standard input, and each reply is a pair of files.
# All of it lives outside the global environment, so that the program can neither see it nor remove it.

local(envir = new.env(parent = baseenv()), {
  runner <- environment()
  arguments <- commandArgs(trailingOnly = TRUE)
  mailbox <- arguments[2]
  for (part in c("hooks.R", "tracing.R", "results.R")) sys.source(file.path(arguments[1], part), runner)
  if (!l10n_info()[["UTF-8"]]) suppressWarnings(Sys.setlocale("LC_CTYPE", "C.UTF-8"))
  options(warn = 1)

  mode <- evaluate <- NULL
  top_line <- NA
  quit_line <- NA
  made <- list()

  own_line <- function(reference) {
    if (identical(attr(reference, "srcfile")$filename, "program")) reference[[1]] else NA
  }

  # The innermost of the program's own lines that is being run.
  present_line <- function() {
    calls <- sys.calls()
    for (frame in rev(seq_along(calls))) {
      line <- own_line(attr(sys.function(frame), "srcref"))
      if (is.na(line)) line <- own_line(attr(calls[[frame]], "srcref"))
      if (!is.na(line)) return(line)
    }
    top_line
  }

  # A restart, because the program's own try() would swallow an error.
  halt <- function(kind, message = "", line = present_line()) {
    invokeRestart("lab_halt", list(kind = kind, message = message, line = line))
  }

  guarded <- function(work, seconds) {
    deadline <- proc.time()[[3]] + seconds
    failed <- function(error) {
      setTimeLimit()
      halt(if (proc.time()[[3]] >= deadline) "time" else "error", conditionMessage(error))
    }
    on.exit(setTimeLimit())
    setTimeLimit(elapsed = seconds + 0.02)
    withRestarts(
      tryCatch({
        withCallingHandlers(work, error = failed)
        NULL
      }, error = failed),
      lab_halt = identity
    )
  }

  parsed <- function(name) {
    text <- readLines(file.path(mailbox, name), warn = FALSE, encoding = "UTF-8")
    tryCatch(parse(text = text, srcfile = srcfilecopy(name, text), keep.source = TRUE), error = function(error) {
      words <- strsplit(conditionMessage(error), "\n")[[1]][1]
      place <- regmatches(words, regexec("^[a-z]+:([0-9]+):[0-9]+: (.*)", words))[[1]]
      if (name == "call") halt("call", if (length(place)) place[3] else words, NA)
      if (length(place)) halt("error", place[3], min(as.numeric(place[2]), length(text))) else halt("error", words, NA)
    })
  }

  run_file <- function(instrument) {
    program <- parsed("program")
    lines <- vapply(attr(program, "srcref"), function(reference) reference[[1]], 0)
    if (instrument) program <- instrumented_file(program, lines)
    withRestarts(lab_quit = function(line) quit_line <<- line, for (i in seq_along(program)) {
      top_line <<- lines[i]
      result <- withVisible(eval(program[[i]], globalenv()))
      if (result$visible) print(result$value)
    })
    top_line <<- NA
  }

  begin <- function(request) {
    call <- parsed("call")
    if (length(call) != 1) halt("call", "it must be one expression", NA)
    call <- call[[1]]
    functions <- setdiff(all.names(call), c(all.vars(call), "$", "[", "[[", ":"))
    named <- !length(functions) && length(all.vars(call)) && (is.name(call) || !"n" %in% all.vars(call))
    mode <<- if (named) "variable" else if ("n" %in% all.vars(call)) "all" else "each"
    evaluate <<- eval(call("function", if (mode == "all") as.pairlist(alist(n = )), call), globalenv())
    setwd(request$folder)
    fed <<- readBin(file.path(mailbox, "fed"), "double", request$fed)
    install_guards()
    set_hooks(request$listen)
    set.seed(request$seed)
    if (!named) {
      run_file(request$instrument)
      set.seed(request$seed)
    }
  }

  draw <- function(request) {
    if (is.null(mode)) begin(request)
    set_hooks(request$listen)
    listening <<- request$listen
    strict <<- request$strict
    before <- globalenv()$.Random.seed
    if (mode != "each") {
      start_trace(request$steps)
      if (mode == "variable") run_file(request$instrument)
      whole <- if (mode == "all") evaluate(request$n) else evaluate()
      end_draw()
      made <<- list(whole)
    } else if (listening) {
      due <- proc.time()[[3]] + request$patience
      for (i in seq_len(request$count)) {
        start_trace(min(request$steps, request$steps_a_draw))
        made[i] <<- list(evaluate())
        request$steps <- request$steps - length(steps)
        spent <- length(steps) && (request$steps < request$steps_a_draw || proc.time()[[3]] > due)
        end_draw()
        if (spent) break
      }
    } else {
      draw_plainly(evaluate, request$count)
    }
    if (strict && !length(reseeded) && !identical(before, globalenv()$.Random.seed)) {
      halt("other", "a random function of some package", NA)
    }
  }

  draw_plainly <- function(one, count) {
    results <- vector("list", count)
    i <- 1
    on.exit(made <<- results[seq_len(i - 1)])
    while (i <= count) {
      result <- one()
      if (!is.null(result)) results[[i]] <- result
      i <- i + 1
    }
  }

  reply <- function(request) {
    fault <- guarded(draw(request), request$seconds)
    listening <<- strict <<- tracing <<- FALSE
    packed <- pack(list())
    unfit <- guarded(packed <- if (length(made) && mode != "each") pack_whole(made[[1]], request$n) else pack(made), 60)
    if (is.null(fault)) fault <- unfit
    arrays <- c(packed[c("values", "lengths", "is_text")], list(uniforms = unlist(uniform_log), spent = spent_log))
    defined <- Filter(function(name) is.function(globalenv()[[name]]), if (!is.null(fault)) ls(globalenv()))
    header <- c(
      mode = json(mode), names = json_list(packed$names), texts = json_list(texts), others = json_list(others),
      reseeded = json_list(reseeded), quit = json(quit_line), functions = json_list(defined),
      fault = if (is.null(fault)) "null" else json_object(vapply(fault, json, "")),
      sizes = json_object(vapply(lengths(arrays), json, "")), traces = bracketed(unlist(traces))
    )
    flush(stdout())
    writeBin(as.double(unlist(arrays, use.names = FALSE)), file.path(mailbox, "numbers"))
    writeBin(charToRaw(enc2utf8(json_object(header))), file.path(mailbox, "writing"))
    made <<- traces <<- uniform_log <<- list()
    spent_log <<- numeric()
    file.rename(file.path(mailbox, "writing"), file.path(mailbox, "reply"))
  }

  plain_file <- file
  file.create(file.path(mailbox, "started"))
  repeat {
    requests <- plain_file("stdin")
    line <- readLines(requests, 1)
    close(requests)
    if (!length(line)) break
    reply(eval(str2lang(line)))
  }
})
