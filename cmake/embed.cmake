# cellbench_embed(TARGET FUNCTION BASE_DIR FILE...) compiles files into TARGET and defines
#   std::span<const cellbench::EmbeddedFile> cellbench::FUNCTION();
# Each file is named by its path below BASE_DIR.

if(NOT CMAKE_SCRIPT_MODE_FILE)
  function(cellbench_embed target function base_dir)
    set(output "${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp")
    string(REPLACE ";" "|" files "${ARGN}")
    add_custom_command(
      OUTPUT "${output}"
      COMMAND ${CMAKE_COMMAND} "-DOUTPUT=${output}" "-DFUNCTION=${function}" "-DBASE_DIR=${base_dir}"
              "-DFILES=${files}" -P "${CMAKE_CURRENT_FUNCTION_LIST_FILE}"
      DEPENDS ${ARGN} "${CMAKE_CURRENT_FUNCTION_LIST_FILE}"
      VERBATIM)
    target_sources(${target} PRIVATE "${output}")
  endfunction()
  return()
endif()

string(REPLACE "|" ";" FILES "${FILES}")
set(entries "")
foreach(path IN LISTS FILES)
  file(RELATIVE_PATH name "${BASE_DIR}" "${path}")
  file(SIZE "${path}" size)
  file(READ "${path}" hex HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
  string(APPEND entries "    {\"${name}\", {\"${escaped}\", ${size}}},\n")
endforeach()
file(WRITE "${OUTPUT}" "#include \"core/embedded.h\"
namespace cellbench {
std::span<const EmbeddedFile> ${FUNCTION}() {
  static constexpr EmbeddedFile files[] = {
${entries}  };
  return files;
}
}
")
