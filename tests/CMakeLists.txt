find_package(Catch2 REQUIRED)
find_package(SQLite3 REQUIRED)

file(GLOB simulation_sources CONFIGURE_DEPENDS simulation/*.cpp)
cellbench_group(simulation_sources simulation)
add_executable(fault_simulation ${simulation_sources})
target_link_libraries(fault_simulation PRIVATE daemon SQLite::SQLite3)
set(seeds 300)
if(CELLBENCH_SANITIZE)
  set(seeds 20)
endif()
foreach(scenario faults timing sharing)
  add_test(NAME simulation_${scenario} COMMAND fault_simulation ${scenario} 1 ${seeds})
endforeach()
# Seeds that reach rare corners.
add_test(NAME simulation_clock_jump_before_power_cut COMMAND fault_simulation faults 1366 1)
add_test(NAME simulation_output_on_before_its_commit COMMAND fault_simulation timing 596 1)
add_test(NAME simulation_off_between_samples COMMAND fault_simulation sharing 602 1)
add_test(NAME simulation_relay_left_closed COMMAND fault_simulation sharing 627 1)
if(NOT CELLBENCH_SANITIZE)
  add_test(NAME simulation_catches_planted_bugs
           COMMAND /usr/bin/python3 "${CMAKE_CURRENT_SOURCE_DIR}/simulation/planted_bugs.py" "${PROJECT_BINARY_DIR}")
endif()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC "${PROJECT_SOURCE_DIR}")
target_compile_definitions(test_support PUBLIC CELLBENCH_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC Catch2::Catch2 core)
# Unit tests spend their time in the product's code, and compile three times faster unoptimised.
target_compile_options(test_support PRIVATE -O0)

# One program for each folder of the product, from the folder of the same name here.
foreach(folder core formats profiles protocols estimators drivers daemon)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  cellbench_group(sources ${folder})
  add_executable(test_${folder} ${sources})
  target_link_libraries(test_${folder} PRIVATE test_support ${folder})
  target_precompile_headers(test_${folder} PRIVATE support/catch.h)
  target_compile_options(test_${folder} PRIVATE -O0)
  add_test(NAME ${folder} COMMAND test_${folder})
endforeach()

# Small programs through which the system tests compare the product's numerics with SciPy's.
file(GLOB witness_sources CONFIGURE_DEPENDS witness/*.cpp)
foreach(source ${witness_sources})
  get_filename_component(name "${source}" NAME_WE)
  add_executable(${name} "${source}")
  target_link_libraries(${name} PRIVATE estimators)
  target_compile_options(${name} PRIVATE -O0)
endforeach()

add_executable(fill_store bench/fill_store.cpp)
target_link_libraries(fill_store PRIVATE daemon)
