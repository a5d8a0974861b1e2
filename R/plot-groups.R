# Groups of variables, which colour the nodes of a network.

# A factor with an entry for each variable, which is NA for one in no group.
check_groups <- function(groups, fit, type) {
  if (is.null(groups)) return(NULL)
  if (!"network" %in% type) input_error("`groups` colours the nodes of a network. Use `type = \"network\"`.")
  if (inherits(groups, "communities")) groups <- community_groups(groups)
  if (is.list(groups)) groups_from_list(groups, fit) else groups_from_vector(groups, fit)
}

# igraph's communities, as a factor that is named by the vertices.
community_groups <- function(communities) {
  membership <- unclass(igraph::membership(communities))
  numbers <- sort(unique(membership))
  factor(membership, numbers, paste("Community", numbers))
}

groups_from_vector <- function(groups, fit) {
  both_named <- !is.null(names(groups)) && !is.null(fit$variables)
  if (both_named && !identical(names(groups), fit$variables)) {
    return(groups_from_list(split(names(groups), groups, drop = TRUE), fit))
  }
  if (!is.atomic(groups) || length(groups) != fit$p) {
    input_error(
      "`groups` must give a group for each of the ", fit$p, " variables, or be a list with the names in each group. ",
      "It is ", describe_value(groups), "."
    )
  }
  factor(unname(groups))
}

groups_from_list <- function(groups, fit) {
  labels <- if (is.null(names(groups))) character(length(groups)) else names(groups)
  labels[!nzchar(labels)] <- paste("Group", which(!nzchar(labels)))
  members <- lapply(groups, match_variables, fit, "groups")
  index <- unlist(members, use.names = FALSE)
  if (anyDuplicated(index) > 0L) {
    input_error(
      "`groups` puts ", describe_variables(unique(index[duplicated(index)]), fit$variables), " in several groups, ",
      "but a node has one colour. Keep each in one."
    )
  }
  droplevels(factor(rep(labels, lengths(members))[match(seq_len(fit$p), index)], unique(labels)))
}

# Light enough to write on, or strong enough to see as a dot. The first are Paul Tol's "light" and "muted" schemes,
# which readers with colour blindness can tell apart.
group_colours <- function(count, is_light) {
  scheme <- if (is_light) {
    c("#EEDD88", "#44BB99", "#FFAABB", "#99DDFF", "#BBCC33", "#EE8866", "#77AADD", "#AAAA00")
  } else {
    c("#DDCC77", "#117733", "#CC6677", "#88CCEE", "#332288", "#882255", "#44AA99", "#999933", "#AA4499")
  }
  if (count <= length(scheme)) return(scheme[seq_len(count)])
  # Many hues cannot be told apart, so neighbouring ones differ in lightness.
  lightness <- if (is_light) c(68, 90, 79) else c(38, 82, 60)
  grDevices::hcl(360 * seq_len(count) / count, 70, rep_len(lightness, count))
}

most_coloured_groups <- 30L

# The groups that get a colour, with a `note` if some do not.
coloured_groups <- function(groups) {
  if (nlevels(groups) <= most_coloured_groups) return(groups)
  sizes <- tabulate(groups, nlevels(groups))
  largest <- sort(utils::head(order(-sizes), min(sum(sizes > 0L), most_coloured_groups %/% 2L)))
  grey <- sum(sizes[-largest] > 0L)
  note <- if (grey > 0L) paste(count_of(grey, "smaller group"), "in grey")
  structure(factor(groups, levels(groups)[largest]), note = note)
}

node_colours <- function(groups, is_light) {
  if (is.null(groups)) return(if (is_light) "grey97" else "grey25")
  replace(group_colours(nlevels(groups), is_light)[groups], is.na(groups), if (is_light) "grey97" else "grey80")
}

# The key's `names`, its `columns` and `cex`, and the `lines` that it takes. It shrinks to a fifth of the panel at most.
group_key <- function(groups, panel) {
  if (nlevels(groups) == 0L) return(list(lines = 0))
  names <- shorten(levels(groups), 40L)
  size <- panel_size(panel)
  entry <- max(graphics::strwidth(names, "inches")) + 3.2 * graphics::strwidth("M", "inches")
  for (cex in 0.85 * 0.9^(0:8)) {
    rows <- ceiling(length(names) / max(floor(0.95 * size[1L] / (cex * entry)), 1))
    if (rows * cex * line_height() <= 0.2 * size[2L]) break
  }
  list(names = names, columns = ceiling(length(names) / rows), cex = cex, lines = rows * cex + 0.4)
}

draw_group_key <- function(key, is_light) {
  # legend() fills its columns first, and a key is read by rows.
  order <- order((seq_along(key$names) - 1L) %% key$columns)
  graphics::legend(
    graphics::grconvertX(0.5, "npc"), graphics::grconvertY(0, "npc"), key$names[order], ncol = key$columns, pch = 21,
    pt.bg = group_colours(length(order), is_light)[order], col = "grey35", pt.cex = 1.9 * key$cex, cex = key$cex,
    xjust = 0.5, bty = "n", text.col = "grey20", xpd = NA,
    text.width = max(graphics::strwidth(paste0(key$names, "M"), cex = key$cex))
  )
}
