# The lines of the network, strongest first.
edge_lines <- function(drawing) lapply(calls_of(drawing, "segments")[[1]][c("lwd", "col")], rev)

# Rousseeuw's mean silhouette width: 1 if the groups are far apart, and 0 if they are mixed.
separation <- function(positions, groups) {
  distances <- as.matrix(stats::dist(positions))
  mean(vapply(seq_along(groups), function(i) {
    means <- tapply(distances[i, -i], groups[-i], mean)
    own <- means[[groups[i]]]
    other <- min(means[names(means) != groups[i]])
    (other - own) / max(other, own)
  }, 0))
}

test_that("the five traits of a real questionnaire separate at least as well as in qgraph", {
  skip_if_not_installed("qgraph")
  items <- stats::na.omit(psych::bfi[1:25])
  traits <- substr(names(items), 1, 1)
  for (net in list(glassox(items, 0.03), refit(glassox(items, 0.05)), glassox(items[1:300, ], 0.1))) {
    drawing_of(ours <- plot(net))
    drawing_of(theirs <- qgraph::qgraph(as.matrix(net), layout = "spring")$layout)
    expect_gt(separation(ours, traits), separation(theirs, traits))
  }
})

test_that("no strong edge passes behind a third node", {
  for (fit in list(glassox(mtcars, 0.1), glassox(S = Harman74.cor$cov, lambda = 0.1), glassox(USJudgeRatings, 0.1))) {
    drawing <- drawing_of(at <- plot(fit, labels = seq_len(fit$p)))
    radius <- calls_of(drawing, "symbols")[[1]][[4]][1]
    edges <- utils::head(edge_list(fit), fit$p)
    clearances <- mapply(from = edges$from, to = edges$to, function(from, to) {
      line <- outer(0:50 / 50, at[to, ] - at[from, ]) + rep(at[from, ], each = 51)
      others <- at[!rownames(at) %in% c(from, to), ]
      sqrt(min(outer(line[, 1], others[, 1], `-`)^2 + outer(line[, 2], others[, 2], `-`)^2))
    })
    expect_gt(min(clearances), radius)
  }
})

test_that("with one `maximum`, a strength looks the same in every network and in the key", {
  look_of <- function(strengths, ...) {
    s <- as.matrix(Matrix::bdiag(lapply(strengths, function(r) matrix(c(1, r, r, 1), 2))))
    drawing_of(plot(refit(glassox(S = s, lambda = 0.01)), ...))
  }
  drawing <- look_of(c(0.8, 0.5, 0.2), maximum = 0.5)
  strong <- edge_lines(drawing)
  weak <- edge_lines(look_of(c(0.3, 0.2, 0.1), maximum = 0.5))
  expect_equal(lapply(weak, `[`, 2), lapply(strong, `[`, 3))
  expect_equal(strong$lwd[1], strong$lwd[2])
  expect_gt(edge_lines(look_of(c(0.3, 0.2, 0.1)))$lwd[2], weak$lwd[2])

  key <- calls_of(drawing, "segments")[[2]]
  expect_true(all(c("-0.5 or less", "0.1", "0.2", "0.5 or more") %in% text_of(drawing)))
  expect_equal(key$lwd[4:6], c(weak$lwd[3:2], strong$lwd[1]))
})

test_that("`minimum` hides weak edges, says so, and moves no node", {
  fit <- glassox(mtcars, 0.2)
  kept <- sum(abs(edge_list(fit)$partial_cor) >= 0.15)
  drawing <- drawing_of(at <- plot(fit, minimum = 0.15))
  expect_length(edge_lines(drawing)$lwd, kept)
  expect_true(paste("Not drawn:", fit$edges - kept, "edges under 0.15") %in% text_of(drawing))
  drawing_of(expect_identical(plot(fit), at))
  expect_silent(drawing_of(plot(fit, minimum = 1, edge_labels = TRUE)))
})

test_that("edge labels give the partial correlations, and those without room are counted", {
  fit <- glassox(swiss, 0.3)
  expect_true(all(sprintf("%.2f", edge_list(fit)$partial_cor) %in% text_of(drawing_of(plot(fit, edge_labels = TRUE)))))
  crowded <- text_of(drawing_of(plot(glassox(mtcars, 0.01), edge_labels = TRUE), 3, 3))
  expect_match(crowded, "edge labels without room", all = FALSE)
})

test_that("`focus` draws some variables and those within `steps` of them", {
  fit <- glassox(S = 0.5^abs(outer(1:1200, 1:1200, `-`)), lambda = 0.4)
  shown <- function(...) {
    drawing_of(at <- plot(fit, ...))
    which(!is.na(at[, 1]))
  }
  expect_identical(shown(focus = c("V1", "V50")), c(1:2, 49:51))
  expect_identical(shown(focus = 50, steps = 3), 47:53)
  expect_identical(shown(focus = 50, steps = 0), 50L)
  expect_identical(shown(focus = 50, minimum = 0.9), 50L)
  expect_true("Not drawn: 1,197 variables further off" %in% text_of(drawing_of(plot(fit, focus = 50))))
})

test_that("igraph's communities are groups, and only the largest of very many are coloured", {
  skip_if_not_installed("igraph")
  fit <- glassox(S = kronecker(diag(3), 0.5 + diag(0.5, 4)), lambda = 0.1)
  communities <- igraph::cluster_walktrap(igraph::as.igraph(fit))
  by_hand <- paste("Community", igraph::membership(communities))
  expect_identical(drawing_of(plot(fit, groups = communities)), drawing_of(plot(fit, groups = by_hand)))
  many <- glassox(S = kronecker(diag(40), 0.5 + diag(0.5, 2)), lambda = 0.1)
  expect_match(text_of(drawing_of(plot(many, groups = rep(1:40, each = 2)))), "25 smaller groups in grey", all = FALSE)
})

test_that("an argument that the plot does not use gets a warning", {
  fit <- glassox(swiss, c(0.3, 0.2))
  expect_unused <- function(pattern, ...) {
    expect_warning(drawing_of(plot(fit, ...)), pattern, class = "glassox_unused_argument")
  }
  expect_unused("`edge.colour` has no effect", lambda = 0.2, edge.colour = stop("not evaluated"))
  expect_unused("Did you mean `edge_labels`", lambda = 0.2, edge.labels = TRUE)
  expect_unused("`xlim` has no effect on a plot of the network", lambda = 0.2, xlim = 0:1)
  expect_unused("`col` and `lwd` have no effect", col = 2, lwd = 2)
  expect_unused("`reorder`", lambda = 0.2, reorder = TRUE)
  expect_unused("`maximum`", type = "pattern", lambda = 0.2, maximum = 1)
  expect_unused("`lambda` and `labels`", type = "path", lambda = 0.2, labels = FALSE)
  expect_unused("`steps` has no effect without `focus`", lambda = 0.2, steps = 2)
  expect_silent(drawing_of(plot(fit, type = c("path", "network"), lambda = 0.2, ylim = 0:1, minimum = 0.1)))
})

test_that("unusable settings of a network are named", {
  fit <- glassox(swiss, 0.3)
  expect_input_error(plot(fit, maximum = 0), "`maximum`")
  expect_input_error(plot(fit, maximum = 0.1, minimum = 0.2), "`maximum`", "`minimum`")
  expect_input_error(plot(fit, minimum = -1), "`minimum`")
  expect_input_error(plot(fit, edge_labels = "yes"), "`edge_labels`")
  expect_input_error(plot(fit, focus = "Fert"), "`focus`", "Fert")
  expect_input_error(plot(fit, focus = character()), "`focus`")
  expect_input_error(plot(fit, focus = 1, steps = 1.5), "`steps`")
})
