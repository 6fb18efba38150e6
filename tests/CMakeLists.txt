find_package(Catch2 REQUIRED)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC "${PROJECT_SOURCE_DIR}")
target_compile_definitions(test_support PUBLIC CELLBENCH_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC Catch2::Catch2 core)
# Tests spend their time in the product's code, and compile three times faster unoptimised.
add_compile_options(-O0)
target_compile_options(test_support PRIVATE -O0)

# One program for each folder of the product, from the folder of the same name here.
foreach(folder core formats profiles protocols estimators drivers daemon)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(sources)
    add_executable(test_${folder} ${sources})
    target_link_libraries(test_${folder} PRIVATE test_support ${folder})
    target_precompile_headers(test_${folder} PRIVATE support/catch.h)
    add_test(NAME ${folder} COMMAND test_${folder})
  endif()
endforeach()
