library(glassox)

cat("Correlations of 24 psychological tests given to 145 children (Harman74.cor)\n\n")
fit <- glassox(S = Harman74.cor$cov, n = Harman74.cor$n.obs, nlambda = 12)
print(fit)

net <- select_ebic(fit, gamma = 0)
cat("\nThe strongest of the", net$edges, "edges in the network that BIC chooses:\n\n")
print(head(edge_list(net), 10), digits = 2)
