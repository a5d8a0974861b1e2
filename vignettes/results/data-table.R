# The table of the benchmarks' section "data". It uses the helpers in tables.R.

data_table <- function(rows) {
  rows <- rows[order(match(rows$workload, rows$workload), rows$rows), ]
  labelled(
    Workload = rows$workload, Rows = figure(rows$rows, 5), p = rows$p, Seconds = figure(rows$seconds, 2, rows$capped),
    `Peak MB` = figure(rows$peak_mb), Peer = ifelse(is.na(rows$peer), "", rows$peer),
    `Peer (s)` = figure(rows$peer_seconds, 3, rows$peer_capped),
    Ratio = figure(rows$peer_seconds / rows$seconds, 2, rows$peer_capped),
    `Largest difference` = gap_figure(rows$difference)
  )
}
