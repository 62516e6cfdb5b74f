# Serves a plugin's function to betwixt. interpreter-thread.ts describes the messages.
local({
  input <- file("stdin", "rb")

  receive <- function() {
    head <- readBin(input, "integer", 2)
    if (length(head) < 2) quit(save = "no")
    size <- head[2]
    switch(head[1] + 1,
      size == 1,
      readBin(input, "double", size),
      `Encoding<-`(rawToChar(readBin(input, "raw", size)), "UTF-8"),
      readBin(input, "double", size),
      unlist(lapply(seq_len(size), function(i) receive())),
      {
        pairs <- lapply(seq_len(size), function(i) list(receive(), receive()))
        stats::setNames(lapply(pairs, `[[`, 2), vapply(pairs, `[[`, "", 1))
      }
    )
  }

  quoted <- function(text) {
    codes <- utf8ToInt(iconv(if (validUTF8(text)) text else enc2utf8(text), "UTF-8", "UTF-8", sub = "?"))
    letters <- intToUtf8(codes, multiple = TRUE)
    special <- codes < 32 | codes %in% c(34, 92)
    letters[special] <- sprintf("\\u%04x", codes[special])
    paste0('"', paste(letters, collapse = ""), '"')
  }

  json <- function(value) {
    if (is.list(value)) {
      value <- Filter(Negate(is.null), as.list(value))
      fields <- vapply(seq_along(value), function(i) paste0(quoted(names(value)[i]), ":", json(value[[i]])), "")
      return(paste0("{", paste(fields, collapse = ","), "}"))
    }
    cells <- if (is.logical(value)) {
      tolower(value)
    } else if (is.numeric(value)) {
      sub("^(-?)Inf$", '"\\1Infinity"', sprintf("%.17g", as.double(value)))
    } else {
      vapply(paste(value), quoted, "")
    }
    cells[is.na(value)] <- "null"
    if (length(value) == 1 && !inherits(value, "AsIs")) cells else paste0("[", paste(cells, collapse = ","), "]")
  }

  plugin <- receive()
  own <- new.env(parent = globalenv())
  method <- NULL

  load <- function() {
    source <- srcfilecopy(plugin$file, strsplit(plugin$code, "\n")[[1]])
    # As with source(chdir = TRUE), the files beside a plugin are found while it loads.
    before <- setwd(plugin$folder)
    on.exit(setwd(before))
    code <- parse(text = plugin$code, srcfile = source, keep.source = TRUE, encoding = "UTF-8")
    value <- eval(code, own)
    functions <- Filter(is.function, as.list(own))
    found <- c(functions[c("analyse", "analyze")], if (length(functions) == 1) functions, list(value))
    method <<- Find(is.function, found)
    if (is.null(method)) stop("It has no function `analyse`.")
  }

  column <- function(sent) {
    if (!is.list(sent)) return(replace(sent, is.nan(sent), NA))
    factor(sent$codes, seq_along(sent$levels) - 1, sent$levels)
  }

  answer <- function(request) {
    if (is.null(method)) load()
    if (length(request) == 0) {
      about <- mget(c("name", "defaults", "model"), own, ifnotfound = list(NULL))
      return(Filter(Negate(is.function), about))
    }
    data <- data.frame(lapply(request$data, column), check.names = FALSE)
    set.seed(request$seed)
    wanted <- intersect(c("options", "seed"), names(formals(method)))
    arguments <- lapply(stats::setNames(nm = wanted), function(name) call("$", quote(request), name))
    found <- do.call(method, c(list(quote(data)), arguments))
    if (!is.list(found) || is.null(names(found))) stop("The function must return a data frame with the column `term`.")
    if (is.null(found[["estimates"]])) found <- list(estimates = found)
    list(columns = as.list(found[["estimates"]]), converged = found[["converged"]], warnings = found[["warnings"]])
  }

  # The innermost call that stands in the plugin's file.
  place <- function() {
    references <- Filter(Negate(is.null), lapply(sys.calls(), attr, "srcref"))
    ours <- Filter(function(each) identical(attr(each, "srcfile")$filename, plugin$file), references)
    if (length(ours) == 0) plugin$file else paste0(plugin$file, ", line ", ours[[length(ours)]][1])
  }

  serve <- function() {
    request <- receive()
    warnings <- character()
    where <- plugin$file
    reply <- tryCatch(
      withCallingHandlers(
        {
          reply <- answer(request)
          reply$warnings <- I(c(warnings, reply$warnings))
          json(reply)
        },
        warning = function(condition) {
          warnings <<- c(warnings, conditionMessage(condition))
          invokeRestart("muffleWarning")
        },
        error = function(condition) where <<- place()
      ),
      error = function(condition) json(list(error = paste0(where, ": ", conditionMessage(condition))))
    )
    while (sink.number() > 0) sink()
    writeLines(paste0("betwixt-answer:", reply), useBytes = TRUE)
    flush(stdout())
  }

  tryCatch(repeat serve(), interrupt = function(condition) quit(save = "no", status = 130))
})
