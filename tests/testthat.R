library(testthat)
library(glassox)

test_check("glassox")
