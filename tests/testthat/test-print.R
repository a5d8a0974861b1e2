test_that("a path prints as a short table whose penalties can be typed back", {
  fit <- glassox(mtcars, nlambda = 50)
  lines <- utils::capture.output(returned <- withVisible(print(fit)))
  expect_identical(returned, list(value = fit, visible = FALSE))
  expect_match(lines[1], "11 variables, 32 observations, 50 penalties")
  expect_lt(length(lines), 20)
  expect_lte(max(nchar(lines)), 80)
  table <- utils::read.table(text = lines[3:15])
  expect_identical(row.names(table)[c(1, 12)], c("1", "50"))
  expect_equal(vapply(table$lambda, function(lambda) nrow(edge_list(fit, lambda)), 0), table$edges)
  expect_length(utils::capture.output(print(fit, rows = Inf)), 53)
})

test_that("print says what was chosen, refitted or not converged", {
  net <- select_ebic(glassox(named_chain()))
  expect_output(print(net), "Chosen by EBIC (gamma = 0.5)", fixed = TRUE)
  expect_output(print(refit(net)), "Unpenalised refit")
  expect_output(print(at_any_end(select_ebic(glassox(named_chain(), c(0.4, 0.3))))), "end of the path")
  stopped <- suppressWarnings(glassox(mtcars, 0.01, max_sweeps = 1, method = "dpglasso"))
  expect_output(print(stopped), "Not converged at 1 penalty")
})

test_that("as.data.frame has a row for each penalty", {
  fit <- glassox(swiss, c(1, 0.3, 0))
  table <- as.data.frame(fit)
  expect_named(table, c("lambda", "edges", "density", "objective", "gap", "converged", "sweeps"))
  expect_identical(table$objective, fit$objective)
  expect_equal(table$density, c(0, nrow(edge_list(fit, 0.3)) / 15, 1))
})

test_that("the summary of one penalty describes its network", {
  s <- diag(6)
  s[cbind(c(1, 2, 4), c(2, 3, 5))] <- s[cbind(c(2, 3, 5), c(1, 2, 4))] <- c(0.3, 0.4, -0.5)
  found <- summary(glassox(S = s, lambda = c(0.6, 0.2)), lambda = 0.2)
  expect_identical(found$degree, c(V1 = 1L, V2 = 2L, V3 = 1L, V4 = 1L, V5 = 1L, V6 = 0L))
  expect_identical(found$components, 3:1)
  expect_identical(found$strongest$from, c("V4", "V2", "V1"))
  expect_output(print(found), "2 positive, 1 negative")
  expect_output(print(summary(glassox(S = diag(1), lambda = 1))), "1 variable")
})

test_that("the summary of a path has the information criteria if the sample size is known", {
  fit <- glassox(swiss, nlambda = 5)
  expect_identical(summary(fit)$path$BIC, BIC(fit))
  expect_output(print(summary(fit)), "loglik +AIC +BIC")
  expect_null(summary(glassox(S = cor(swiss)))$path$BIC)
})

test_that("as.data.frame() gives the row of one penalty when asked", {
  fit <- glassox(attitude, lambda = c(0.4, 0.2))
  expect_identical(as.list(as.data.frame(fit, lambda = 0.2)), as.list(as.data.frame(fit)[2, ]))
})
