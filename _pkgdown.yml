template:
  bootstrap: 5

reference:
  - title: Fit
    contents: [glassox, penalty_matrix, glassox-package]
  - title: Choose a network
    contents: [select_network, select_ebic, select_cv, select_stars]
  - title: Examine a network
    contents: [precision, covariance, partial_cor, edge_list, refit, test_edges, bootstrap_edges, 'ends_with(".glassox")']
  - title: In place of other packages
    contents: [glasso, glassopath, glassoFast, dpglasso, pglasso, dpglassopath, box_qp_f, crossProdLasso]

articles:
  - title: Manual
    navbar: ~
    contents: [glassox, choosing, migration, algorithms, performance, reliability]
