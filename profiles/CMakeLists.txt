cellbench_library(profiles core)

file(GLOB cycles CONFIGURE_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/cycles/*.csv")
cellbench_embed(profiles embedded_cycles "${CMAKE_CURRENT_SOURCE_DIR}/cycles" ${cycles})

file(GLOB vehicles CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/examples/vehicles/*.json")
cellbench_embed(profiles embedded_vehicles "${PROJECT_SOURCE_DIR}/examples/vehicles" ${vehicles})
