# Inputs as people have them. Where the meaning is plain they give the clean result, and otherwise an error says why.

survey <- data.frame(
  score = as.integer(round(10 * swiss$Fertility)), rural = swiss$Agriculture > 50, exam = swiss$Examination / 3,
  level = cut(swiss$Education, c(0, 5, 10, 60), c("low", "mid", "high"), ordered_result = TRUE)
)
survey_matrix <- vapply(survey, as.double, numeric(47))

estimate_from <- function(x) precision(glassox(x, 0.1))

expect_same_everywhere <- function(messy, clean, compare = testthat::expect_identical) {
  for (solve in entry_points) {
    compare(solve(test_problem(messy, 0.1))$precision, solve(test_problem(clean, 0.1))$precision)
  }
}

test_that("integer, logical and ordered columns count as numbers", {
  expect_identical(estimate_from(survey), estimate_from(survey_matrix))
  counts <- round(survey_matrix)
  expect_identical(estimate_from(array(as.integer(counts), dim(counts), dimnames(counts))), estimate_from(counts))
  expect_identical(estimate_from(chain_data(30, 4) > 0), estimate_from((chain_data(30, 4) > 0) + 0))
  expect_same_everywhere(matrix(c(3L, 1L, 1L, 2L), 2), matrix(c(3, 1, 1, 2), 2))
})

test_that("a tibble is a data frame", {
  skip_if_not_installed("tibble")
  expect_identical(estimate_from(tibble::as_tibble(survey)), estimate_from(survey_matrix))
  expect_same_everywhere(tibble::as_tibble(cor(swiss)), cor(swiss))
})

test_that("Matrix objects, time series and matrix columns are data", {
  nested <- survey
  nested$exam <- matrix(nested$exam)
  sparse <- Matrix::Matrix(survey_matrix, sparse = TRUE)
  for (x in list(Matrix::Matrix(survey_matrix), sparse, ts(survey_matrix), nested)) {
    expect_identical(estimate_from(x), estimate_from(survey_matrix))
  }
  expect_identical(glassox(data.frame(a = survey$exam, b = I(survey_matrix[, 1:2])))$variables, c("a", "b.1", "b.2"))
})

test_that("S may be a data frame or a Matrix, with names on either side", {
  s <- cor(swiss)
  containers <- list(
    as.data.frame(s), Matrix::Matrix(s), Matrix::Matrix(s, sparse = TRUE), as.table(s),
    array(s, dim(s), list(rownames(s), NULL)), array(s, dim(s), list(NULL, colnames(s))),
    data.frame(X = names(swiss), s), replace(s, lower.tri(s), NA)
  )
  for (messy in containers) suppressMessages(expect_same_everywhere(messy, s))
})

test_that("asymmetry from rounding is averaged away, in any units", {
  s <- cor(swiss)
  for (noisy in list(solve(solve(s)), s * (1 + 1e-8 * upper.tri(s)))) {
    expect_false(identical(noisy, t(noisy)))
    expect_same_everywhere(noisy, s, function(a, b) expect_equal(a, b, tolerance = 1e-4))
    expect_certified(s, 1e12 * glasso(1e12 * noisy, 1e11)$wi, 0.1)
  }
  weights <- 1 + 1e-12 * upper.tri(s)
  weights[1, 2] <- weights[2, 1] <- Inf
  expect_path_certified(glassox(S = s, lambda = 0.1, weights = weights))
})

test_that("names with spaces, accents or % pass through results and messages", {
  labels <- c("body mass", "caf\u00e9", "100%s %n%d", "{x}")
  s <- array(cor(survey_matrix), c(4, 4), list(labels, labels))
  for (solve in entry_points) {
    expect_identical(dimnames(solve(test_problem(s, 0.1))$precision), list(labels, labels))
  }
  expect_identical(precision(glassox(setNames(survey, labels), 0.01, zero = labels[2:3]))[2, 3], 0)
  s[3, ] <- s[, 3] <- 0
  expect_refused_everywhere(test_problem(s, 0), "glassox_no_solution", labels[3])
})

test_that("columns that are not numbers are named", {
  expect_input_error(glassox(cbind(id = rownames(swiss), swiss)), "text in column \"id\"", "row names")
  expect_input_error(glassox(as.matrix(cbind(id = rownames(swiss), swiss))), "text in column \"id\"")
  expect_input_error(glassox(iris), "unordered factor in column \"Species\"")
  expect_input_error(glassox(cbind(iris, day = as.Date("2020-01-01"))), "\"Species\"", "\"Date\" in column \"day\"")
})

test_that("missing, infinite and constant columns are named", {
  expect_input_error(glassox(airquality), "\"Ozone\" and \"Solar.R\"", "missing = \"pairwise\"")
  expect_input_error(glassox(cbind(swiss, ratio = 1 / (0:46))), "Inf", "\"ratio\"")
  error <- expect_input_error(glassox(cbind(swiss, a = 0.1, b = TRUE)), "constant", "\"a\" and \"b\"")
  expect_s3_class(error, "glassox_constant_column")
  expect_identical(error$variables, c("a", "b"))
  expect_input_error(glassox(cbind(chain_data(9, 2), 1)), "column 3")
  expect_true(glassox(cbind(swiss, rare = seq_len(47) == 4), 0.1)$converged)
})

test_that("data with too few rows, or that look like S, are refused", {
  expect_input_error(glassox(swiss[1, ]), "too few rows")
  expect_input_error(glassox(swiss[0, ]), "too few rows")
  expect_input_error(glassox(swiss[0]), "no columns")
  s <- cov(swiss)
  for (x in list(s, as.data.frame(s), solve(solve(s)), s * !upper.tri(s), replace(s, lower.tri(s), NA))) {
    expect_input_error(glassox(x, 0.1), "S =")
  }
  expect_true(glassox(chain_data(6, 6), 0.1)$converged)
})

test_that("faults in S are named by every entry point", {
  s <- cor(swiss)
  refused <- function(m, ...) expect_refused_everywhere(test_problem(m, 0.1), "glassox_input_error", ...)
  refused(replace(s, c(2, 7), NA), "NA", "\"Fertility\" and \"Agriculture\"")
  refused(replace(s, c(3, 13), Inf), "Inf", "\"Fertility\" and \"Examination\"")
  refused(replace(s, upper.tri(s), 0), "one triangle", "upper")
  refused(replace(s, 4, 0.2), "symmetric", "\"Fertility\" and \"Education\"")
  refused(1e-20 * replace(s, 4, 0.2), "symmetric")
  refused(s[6:1, ], "another order")
  refused(swiss, "square", "47 x 6")
  refused(matrix(0, 0, 0), "square")
  refused(Harman74.cor, "`cov`")
  refused(s + 0i, "numeric matrix")
})

test_that("faults in the weights are named by every entry point", {
  s <- cor(swiss)
  weights <- 0.1 + 0 * s
  refused <- function(m, ...) expect_refused_everywhere(test_problem(s, 1, weights = m), "glassox_input_error", ...)
  refused(weights[6:1, 6:1], "another order", "\"Infant.Mortality\" where \"Fertility\"")
  refused(weights[-1, -1], "6 x 6")
  refused(replace(weights, c(2, 7), -1), "non-negative", "\"Fertility\" and \"Agriculture\"")
  refused(replace(weights, c(2, 7), NA), "NA", "Agriculture")
  refused(replace(weights, 2, 0.5), "symmetric", "Agriculture")
  refused(replace(weights, 2, Inf), "symmetric", "Agriculture")
  refused(replace(weights, 8, Inf), "diagonal", "Agriculture")
  expect_input_error(glasso(s, rev(diag(weights))), "another order")
})

test_that("weights may be logical, a data frame or a Matrix", {
  weights <- abs(cor(swiss)) > 0.4
  clean <- glassox(swiss, 0.2, weights = weights + 0)
  for (messy in list(weights, as.data.frame(weights), Matrix::Matrix(weights))) {
    expect_identical(precision(glassox(swiss, 0.2, weights = messy)), precision(clean))
  }
})
