cellbench_library(protocols profiles core)
