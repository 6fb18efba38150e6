find_package(Boost 1.74 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(CURL REQUIRED)
find_package(OpenSSL 3 REQUIRED)
find_package(SQLite3 3.35 REQUIRED)
pkg_check_modules(SYSTEM REQUIRED IMPORTED_TARGET GLOBAL libmosquitto libzstd libsodium libsystemd)

set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS CELLBENCH_VERSION="${PROJECT_VERSION}")
if(CELLBENCH_SANITIZE STREQUAL "thread" AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # Asio's fences mean nothing to ThreadSanitizer, which can only make it report more, not less.
  set_source_files_properties(http/server.cpp http/connection.cpp http/wire.cpp PROPERTIES COMPILE_OPTIONS -Wno-tsan)
endif()

cellbench_library(daemon drivers estimators protocols profiles formats core)
target_link_libraries(daemon PRIVATE Boost::headers CLI11::CLI11 CURL::libcurl OpenSSL::SSL SQLite::SQLite3 ZLIB::ZLIB
                      PkgConfig::SYSTEM Threads::Threads)

file(GLOB schema CONFIGURE_DEPENDS store/schema/*.sql)
cellbench_embed(daemon embedded_schema "${CMAKE_CURRENT_SOURCE_DIR}/store/schema" ${schema})

file(GLOB examples CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/examples/protocols/*.json"
     "${PROJECT_SOURCE_DIR}/examples/racks/demo.json" "${PROJECT_SOURCE_DIR}/examples/racks/starter.json")
cellbench_embed(daemon embedded_examples "${PROJECT_SOURCE_DIR}/examples" ${examples})

cellbench_embed(daemon embedded_report_style "${CMAKE_CURRENT_SOURCE_DIR}/report"
                "${CMAKE_CURRENT_SOURCE_DIR}/report/report.css")

find_program(NPM npm REQUIRED)
find_program(NODE node REQUIRED)
set(web "${PROJECT_SOURCE_DIR}/web")
set(bundle "${PROJECT_BINARY_DIR}/web")
set(bundle_files "${bundle}/index.html" "${bundle}/app.js" "${bundle}/app.css" "${bundle}/favicon.svg")
file(GLOB_RECURSE web_sources CONFIGURE_DEPENDS "${web}/src/*")
file(GLOB contract CONFIGURE_DEPENDS "${web}/contract/*")
add_custom_command(
  OUTPUT ${bundle_files} "${bundle}/openapi.json"
  COMMAND ${CMAKE_COMMAND} "-DNPM=${NPM}" -P "${PROJECT_SOURCE_DIR}/cmake/npm_install.cmake"
  COMMAND ${NODE} openapi.mjs "${bundle}/openapi.json"
  COMMAND ${NODE} build.mjs "${bundle}"
  DEPENDS ${web_sources} ${contract} "${web}/openapi.mjs" "${web}/build.mjs" "${web}/package-lock.json"
  WORKING_DIRECTORY "${web}"
  COMMENT "Bundling the web UI and the OpenAPI document")
cellbench_embed(daemon embedded_web "${bundle}" ${bundle_files})
cellbench_embed(daemon embedded_contract "${bundle}" "${bundle}/openapi.json")

add_executable(cellbench cli/main.cpp)
target_link_libraries(cellbench PRIVATE daemon)
set_target_properties(cellbench PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
