# Run while installing, with `program`, `source` and `made` set: the man page, the completion and the unit.
file(MAKE_DIRECTORY "${made}")
execute_process(COMMAND "${program}" manual COMMAND gzip -9n OUTPUT_FILE "${made}/cellbench.1.gz"
                COMMAND_ERROR_IS_FATAL ANY)
execute_process(COMMAND "${program}" completion OUTPUT_FILE "${made}/cellbench" COMMAND_ERROR_IS_FATAL ANY)

# CPack installs into a staging folder, where /usr is what the path will begin with.
set(prefix "${CMAKE_INSTALL_PREFIX}")
if(prefix MATCHES "/_CPack_Packages/")
  set(prefix /usr)
endif()
file(READ "${source}/systemd/cellbench.service" unit)
string(REPLACE "/usr/local/bin/" "${prefix}/bin/" unit "${unit}")
file(WRITE "${made}/cellbench.service" "${unit}")

set(readable FILE_PERMISSIONS OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)
file(INSTALL "${made}/cellbench.1.gz" DESTINATION "${CMAKE_INSTALL_PREFIX}/share/man/man1" ${readable})
file(INSTALL "${made}/cellbench" DESTINATION "${CMAKE_INSTALL_PREFIX}/share/bash-completion/completions" ${readable})
file(INSTALL "${made}/cellbench.service" DESTINATION "${CMAKE_INSTALL_PREFIX}/lib/systemd/system" ${readable})
