option(CELLBENCH_GROUPS "Compile several source files as one, which is about three times faster" ON)
find_program(PYTHON3 python3)

# cellbench_group(VARIABLE NAME) replaces the sources in VARIABLE by their groups. A file that has been given flags of
# its own stays alone. Configure again if an edit makes two files of a group clash.
function(cellbench_group variable name)
  if(NOT CELLBENCH_GROUPS OR NOT PYTHON3)
    return()
  endif()
  set(alone "")
  set(plain "")
  foreach(source IN LISTS ${variable})
    get_source_file_property(options "${source}" COMPILE_OPTIONS)
    get_source_file_property(definitions "${source}" COMPILE_DEFINITIONS)
    if(options OR definitions)
      list(APPEND alone "${source}")
    else()
      list(APPEND plain "${source}")
    endif()
  endforeach()
  execute_process(
    COMMAND "${PYTHON3}" "${PROJECT_SOURCE_DIR}/tools/source_groups.py" "${CMAKE_CURRENT_BINARY_DIR}/${name}-groups" ${plain}
    OUTPUT_VARIABLE groups COMMAND_ERROR_IS_FATAL ANY)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # It takes an included source for a header, whose private types other files would share.
    set(made ${groups})
    list(FILTER made INCLUDE REGEX "-groups/")
    set_source_files_properties(${made} PROPERTIES COMPILE_OPTIONS -Wno-subobject-linkage)
  endif()
  set(${variable} ${alone} ${groups} PARENT_SCOPE)
endfunction()
