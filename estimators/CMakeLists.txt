find_package(Eigen3 3.4 REQUIRED NO_MODULE)
pkg_check_modules(SODIUM REQUIRED IMPORTED_TARGET GLOBAL libsodium)
cellbench_library(estimators core)
target_link_libraries(estimators PRIVATE Eigen3::Eigen PkgConfig::SODIUM)
