find_package(Eigen3 3.4 REQUIRED NO_MODULE)
pkg_check_modules(SODIUM REQUIRED IMPORTED_TARGET GLOBAL libsodium)
# Only its header: network/matrix_product.cpp loads the library when it is first needed.
find_path(DNNL_INCLUDE_DIR oneapi/dnnl/dnnl.h REQUIRED)
# These loops vectorise only if a root or a comparison may have no side effect. No result changes.
set_source_files_properties(network/convolutions.cpp network/optimiser.cpp network/pooling.cpp network/winograd.cpp
                            PROPERTIES COMPILE_OPTIONS "-O3;-fno-math-errno;-fno-trapping-math")
cellbench_library(estimators core)
target_include_directories(estimators SYSTEM PRIVATE "${DNNL_INCLUDE_DIR}")
target_link_libraries(estimators PRIVATE Eigen3::Eigen PkgConfig::SODIUM ${CMAKE_DL_LIBS})
