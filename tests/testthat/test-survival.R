# What could take R down is tried in a new process.

test_that("under any cap on the address space, a call works or gives a classed error, and the next call works", {
  skip_on_cran()
  skip_if_not(file.exists("/proc/self/status") && nzchar(Sys.which("prlimit")))
  # This makes malloc give large blocks back at once, so that the room under the cap is all the room there is.
  withr::local_envvar(MALLOC_MMAP_THRESHOLD_ = "65536")
  outcomes <- in_new_session({
    # The compiler's deep recursion would find no room to grow R's own stack.
    compiler::enableJIT(0)
    cap <- function(bytes) system2("prlimit", c("--pid", Sys.getpid(), paste0("--as=", bytes, ":")))
    in_use <- function() 1024 * as.numeric(sub(" kB", "", read.dcf("/proc/self/status", "VmSize")))
    set.seed(1)
    chain <- function(n, p) {
      noise <- matrix(rnorm(n * (p + 1)), n)
      noise[, -1] + 0.7 * noise[, -(p + 1)]
    }
    x <- chain(200, 700)
    s <- cor(x)
    wide <- chain(100, 2500)
    calls <- list(
      function() glassox(x, 0.2)$objective,
      function() glassox(wide, 0.4)$objective,
      function() sum(glasso(s, 0.3)$wi),
      function() glassox(S = s, lambda = 0.2, method = "glasso", threads = 2)$objective
    )
    small <- glasso(cor(swiss), 0.1)
    found <- list()
    for (megabytes in c(1, 4, 8, 16, 32, 450)) {
      for (k in seq_along(calls)) {
        gc()
        cap(format(in_use() + megabytes * 2^20, scientific = FALSE))
        value <- tryCatch(calls[[k]](), glassox_out_of_memory = function(error) NA)
        next_works <- identical(glasso(cor(swiss), 0.1), small)
        cap("unlimited")
        found <- c(found, list(data.frame(k, value, next_works)))
      }
    }
    found <- do.call(rbind, found)
    cbind(found, expected = vapply(calls, function(call) call(), 0)[found$k])
  })
  refused <- is.na(outcomes$value)
  expect_setequal(outcomes$k[refused], 1:4)
  expect_setequal(outcomes$k[!refused], 1:4)
  expect_identical(outcomes$value[!refused], outcomes$expected[!refused])
  expect_true(all(outcomes$next_works))
})

test_that("a small fit needs only a few megabytes of address space", {
  skip_on_cran()
  skip_if_not(file.exists("/proc/self/status") && nzchar(Sys.which("prlimit")) && R.version$arch == "x86_64")
  withr::local_envvar(MALLOC_MMAP_THRESHOLD_ = "65536")
  # What a first fit takes is kept, so each amount of room is tried in a fork that has fitted nothing.
  fitted <- in_new_session({
    compiler::enableJIT(0)
    with_room <- function(megabytes) {
      in_use <- 1024 * as.numeric(sub(" kB", "", read.dcf("/proc/self/status", "VmSize")))
      cap <- format(in_use + megabytes * 2^20, scientific = FALSE)
      system2("prlimit", c("--pid", Sys.getpid(), paste0("--as=", cap, ":")))
      glasso(cor(swiss), 0.1)$converged
    }
    lapply(c(15, 27, 50, 90, 100), function(room) parallel::mccollect(parallel::mcparallel(with_room(room)))[[1]])
  })
  expect_identical(fitted, rep(list(TRUE), 5))
})

test_that("a result that R cannot allocate is a classed error, and leaks nothing", {
  skip_on_cran()
  found <- in_new_session({
    mem.maxVSize(150)
    fail <- function() tryCatch(glassopath(diag(1500), 1:10 / 10, trace = 0), error = class)
    megabytes <- function() gc()["Vcells", 2]
    classes <- fail()
    before <- megabytes()
    for (k in 1:10) fail()
    list(classes = classes, growth = megabytes() - before, after = glasso(diag(2), 1)$wi)
  })
  expect_identical(found$classes[1:3], c("glassox_out_of_memory", "glassox_too_large", "glassox_error"))
  # Each input takes 17 MB.
  expect_lt(found$growth, 8)
  expect_equal(found$after, diag(2) / 2)
})

test_that("an R error while a result is made reaches the caller", {
  skip_on_cran()
  found <- in_new_session({
    solve <- function(attributes) {
      glassox:::native_solve(diag(2), lambda = 1, slices = 1L, dense_attributes = attributes)$precision
    }
    list(tryCatch(solve(list(dim = 1:2)), error = conditionMessage), solve(list(dim = c(2L, 2L))))
  })
  expect_identical(found[[1]], tryCatch(structure(1:4, dim = 1:2), error = conditionMessage))
  expect_equal(found[[2]], diag(2) / 2)
})

test_that("indices that are out of range are errors", {
  skip_on_cran()
  classes <- in_new_session({
    class_of <- function(code) tryCatch(code, error = function(error) class(error)[1])
    c(
      class_of(glassox:::native_inverse(list(i = -1L, p = 0:1, x = 1))),
      class_of(glassox:::native_inverse(list(i = 5L, p = 0:1, x = 1))),
      class_of(glassox:::native_solve(diag(2), lambda = 1, zero = cbind(0L, NA))),
      class_of(glassox:::with_memory_errors(glassox:::native_trace(diag(2000), diag(2000), "glasso", 1e8)))
    )
  })
  expect_identical(classes, c(rep("glassox_internal_error", 3), "glassox_out_of_memory"))
})

test_that("only R's failures to allocate are given the class, in any language", {
  expect_error(with_memory_errors(stop("cannot allocate the rows")), class = "simpleError")
  since_r_4_4 <- c(
    "memory exhausted", "vector memory exhausted", "cons memory exhausted",
    "cons memory limit of 500000 nodes reached, see mem.maxNSize()",
    "vector memory limit of 16.0 Gb reached, see mem.maxVSize()"
  )
  for (text in since_r_4_4) expect_error(with_memory_errors(stop(text)), class = "glassox_out_of_memory")
  for (language in c("en", "de", "ja")) {
    withr::local_language(language)
    expect_error(with_memory_errors(numeric(2^50)), class = "glassox_out_of_memory")
  }
})

test_that("every exported function gives that class", {
  is_wrapped <- function(name) any(c("with_memory_errors", "UseMethod") %in% all.names(body(get(name))))
  declared <- parseNamespaceFile("glassox", dirname(system.file(package = "glassox")), mustExist = FALSE)$exports
  skip_if(length(declared) == 0, "glassox is not installed")
  expect_identical(Filter(Negate(is_wrapped), declared), character())
})

test_that("a progress function can fail, or fit something itself", {
  s <- cor(factor_data(40, 300, spread = 0.3))
  slow <- function(progress) native_solve(s, lambda = 0.01 * 0.99^(1:500), progress = progress)
  expect_error(slow(function(done) stop("from the bar")), "from the bar")
  inner <- NULL
  escaped <- callCC(function(leave) {
    slow(function(done) {
      inner <<- glasso(cor(swiss), 0.1)
      leave("left")
    })
  })
  expect_identical(escaped, "left")
  expect_identical(inner, glasso(cor(swiss), 0.1))
})
