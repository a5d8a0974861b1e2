plot_types <- c("path", "curve", "network", "pattern")

test_that("the default plot suits the object", {
  fit <- glassox(named_chain())
  net <- select_ebic(fit)
  panels <- function(code) intersect(c("Partial correlation", "item1", "EBIC"), text_of(drawing_of(code)))
  expect_identical(panels(plot(fit)), "Partial correlation")
  expect_identical(panels(plot(fit, lambda = fit$lambda[5])), "item1")
  expect_identical(panels(plot(net)), c("item1", "EBIC"))
  expect_identical(panels(plot(net, type = "curve")), "EBIC")
  expect_identical(panels(plot(refit(net))), "item1")
})

test_that("the network joins the right variables, with sign as colour and strength as width", {
  fit <- glassox(mtcars, 0.3)
  lines <- calls_of(drawing_of(at <- plot(fit)), "segments")[[1]]
  edges <- edge_list(fit)[fit$edges:1, ]
  expect_equal(do.call(cbind, lines[1:4]), cbind(at[edges$from, ], at[edges$to, ]), ignore_attr = TRUE)
  expect_equal(cor(lines$lwd, abs(edges$partial_cor)), 1)
  channels <- grDevices::col2rgb(lines$col)
  expect_identical(channels["blue", ] > channels["red", ], edges$partial_cor > 0)
})

test_that("the layout keeps linked variables near and all variables apart", {
  for (p in c(20, 600)) {
    shuffled <- withr::with_seed(1, sample(p))
    drawing_of(at <- plot(glassox(chain_data(500, p)[, shuffled], 0.3), type = "network"))
    at <- stats::na.omit(at[order(shuffled), ])
    distances <- stats::dist(at)
    expect_lt(mean(sqrt(rowSums(diff(at)^2))), mean(distances) / 3)
    expect_gt(min(distances), if (p == 20) 0.5 else 0)
  }
})

test_that("a returned layout draws another network in the same places", {
  fit <- glassox(mtcars, c(0.6, 0.2))
  drawing_of(first <- plot(fit, lambda = 0.2))
  drawing_of(second <- plot(fit, lambda = 0.6, layout = first))
  expect_equal(cor(stats::dist(first), stats::dist(second)), 1)
})

test_that("the pattern has a cell for each entry that is not zero", {
  fit <- glassox(mtcars, 0.5)
  cells <- calls_of(drawing_of(plot(fit, type = "pattern")), "rect")[[1]]
  expect_setequal((cells[[1]] - 0.5) * 11 + cells[[2]] + 0.5, which(dense_precision(fit) != 0))
})

test_that("reordering gathers the pattern near the diagonal", {
  fit <- glassox(chain_data(500, 80)[, withr::with_seed(1, sample(80))], 0.3)
  spread <- function(...) {
    cells <- calls_of(drawing_of(plot(fit, type = "pattern", ...)), "rect")[[1]]
    mean(abs(cells[[1]] - cells[[2]]))
  }
  expect_lt(spread(), spread(reorder = FALSE) / 3)
})

test_that("the path draws each edge's partial correlation, and the curve the scores", {
  net <- select_ebic(glassox(named_chain()))
  heights <- function(type) lapply(calls_of(drawing_of(plot(net, type = type)), "plotXY"), function(call) call[[1]]$y)
  has <- function(lines, values) any(vapply(lines, function(line) isTRUE(all.equal(line, values)), NA))
  expect_true(has(heights("path"), vapply(net$path$lambda, function(lambda) partial_cor(net, lambda)[3, 4], 0)))
  expect_true(has(heights("curve"), net$scores$score))
})

test_that("plots repeat exactly, and leave the random stream and the graphical parameters alone", {
  withr::local_seed(1)
  net <- select_cv(named_chain(), nlambda = 8)
  seed <- .Random.seed
  for (type in c(list(NULL), plot_types)) {
    expect_identical(drawing_of(plot(net, type = type)), drawing_of(plot(net, type = type)))
    drawing_of({
      graphics::par(mfrow = c(1, 2), mar = 1:4)
      graphics::plot.new()
      graphics::plot.new()
      # These describe the last plot drawn, whoever drew it.
      of_last_plot <- c("usr", "xaxp", "yaxp", "xlog")
      before <- graphics::par(no.readonly = TRUE)
      for (k in 1:2) plot(net, type = type)
      kept <- setdiff(names(before), of_last_plot)
      expect_equal(graphics::par(kept), before[kept])
    })
  }
  expect_identical(.Random.seed, seed)
})

test_that("awkward fits and small devices can be drawn", {
  withr::local_seed(1)
  names <- c("a b", "caf\u00e9", "100%", strrep("long", 20))
  fits <- list(
    glassox(mtcars[1], c(1, 0.1)), glassox(mtcars[1:2], 0.1), glassox(mtcars, c(2, 1)), glassox(swiss, c(0.5, 0.1, 0)),
    glassox(stats::setNames(swiss[1:4], names)), glassox(noise(20, 120), 1), glassox(chain_data(500, 70), 0.01)
  )
  for (fit in fits) {
    net <- at_any_end(select_ebic(fit))
    for (type in plot_types) expect_silent(drawing_of(plot(net, type = type, main = "A title")))
    expect_silent(drawing_of(plot(net, labels = FALSE), width = 2, height = 1.5))
  }
})

test_that("a plot can be redrawn in a window of another size", {
  net <- select_ebic(glassox(mtcars))
  for (type in c(list(NULL), plot_types)) {
    drawing_of(width = 9, {
      plot(net, type = type)
      recorded <- grDevices::recordPlot()
    })
    for (size in list(c(7, 4), c(4, 3), c(12, 9))) {
      expect_silent(drawing_of(grDevices::replayPlot(recorded), width = size[1], height = size[2]))
    }
  }
})

test_that("labels can be changed, and what is left out is stated", {
  fit <- glassox(swiss, 0.3)
  expect_true(all(letters[1:6] %in% text_of(drawing_of(plot(fit, labels = letters[1:6])))))
  expect_false("Fertility" %in% text_of(drawing_of(plot(fit, labels = FALSE))))
  expect_true("Penalty" %in% text_of(drawing_of(plot(glassox(swiss), xlab = "Penalty", ylim = c(-1, 1)))))
  sparse <- glassox(cbind(chain_data(500, 5), withr::with_seed(2, noise(500, 100))), 0.3)
  expect_true("Not drawn: 100 variables without an edge" %in% text_of(drawing_of(plot(sparse))))
})

test_that("unusable arguments are named", {
  fit <- glassox(swiss, c(0.3, 0.2))
  expect_input_error(plot(fit, type = "l"), "`type`")
  expect_input_error(plot(fit, type = "curve"), "select_ebic")
  expect_input_error(plot(fit, type = "network"), "`lambda`")
  expect_input_error(plot(fit, lambda = 0.2, labels = 1:2), "`labels`")
  expect_input_error(plot(fit, lambda = 0.2, layout = diag(2)), "`layout`")
})

test_that("groups colour the nodes and are named in a key, however they are given", {
  net <- select_network(named_chain())
  groups <- factor(c("b", "b", "b", "a", "a", "a", "a", NA), c("b", "a"))
  drawing <- drawing_of(plot(net, groups = groups))
  fills <- Filter(function(value) is.character(value) && length(value) == 8L, calls_of(drawing, "symbols")[[1]])[[1]]
  expect_identical(match(fills, fills), rep(c(1L, 4L, 8L), c(3, 4, 1)))
  expect_true(all(c("a", "b") %in% text_of(drawing)))
  alike <- list(list(b = 1:3, a = paste0("item", 4:7)), rev(stats::setNames(groups, net$variables)))
  for (given in alike) expect_identical(text_of(drawing_of(plot(net, groups = given))), text_of(drawing))

  expect_input_error(plot(net, groups = 1:3), "`groups`", "8 variables")
  expect_input_error(plot(net, groups = list(a = "item9")), "`groups`", "item9")
  expect_input_error(plot(net, groups = list(a = 1:2, b = 2:3)), "item2", "several groups")
  expect_input_error(plot(net, type = "pattern", groups = groups), "`groups`", "network")
})
