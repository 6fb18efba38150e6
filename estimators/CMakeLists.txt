cellbench_library(estimators core)
