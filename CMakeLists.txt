cmake_minimum_required(VERSION 3.22)
project(cellbench VERSION 0.1.0 LANGUAGES CXX)

option(CELLBENCH_TESTS "Build the tests" ON)
set(CELLBENCH_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

include(cmake/toolchain.cmake)
include(cmake/embed.cmake)
include(cmake/groups.cmake)

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(ZLIB REQUIRED)

# One library per folder, from every source file in it: a new file needs no line here.
function(cellbench_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/*.cpp")
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  cellbench_group(sources ${name})
  add_library(${name} STATIC ${sources})
  target_include_directories(${name} PUBLIC "${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name} PUBLIC ${ARGN})
endfunction()

foreach(folder core formats profiles protocols estimators drivers daemon)
  add_subdirectory(${folder})
endforeach()

if(CELLBENCH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

include(cmake/install.cmake)
