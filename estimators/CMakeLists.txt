find_package(Eigen3 3.4 REQUIRED NO_MODULE)
cellbench_library(estimators core)
target_link_libraries(estimators PRIVATE Eigen3::Eigen)
