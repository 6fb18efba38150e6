cellbench_library(core fmt::fmt nlohmann_json::nlohmann_json)

file(GLOB cells CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/examples/cells/*.json")
cellbench_embed(core embedded_cells "${PROJECT_SOURCE_DIR}/examples/cells" ${cells})
