# Run by CPack on the staged files: what Debian wants beyond `cmake --install`.
set(root "${CPACK_TEMPORARY_DIRECTORY}")

file(MAKE_DIRECTORY "${root}/etc/default" "${root}/lib")
file(RENAME "${root}/usr/share/cellbench/systemd/cellbench.default" "${root}/etc/default/cellbench")
# Debian 12's tools look for units there.
file(RENAME "${root}/usr/lib/systemd" "${root}/lib/systemd")

set(ENV{LC_ALL} C)
execute_process(COMMAND date -R OUTPUT_VARIABLE now COMMAND_ERROR_IS_FATAL ANY)
set(changelog "${root}/usr/share/doc/cellbench/changelog")
file(WRITE "${changelog}" "cellbench (${CPACK_PACKAGE_VERSION}) stable; urgency=medium

  * The project's git history lists the changes.

 -- ${CPACK_PACKAGE_CONTACT}  ${now}")
execute_process(COMMAND gzip -9n "${changelog}" COMMAND_ERROR_IS_FATAL ANY)
# Whatever the builder's umask.
execute_process(COMMAND chmod -R u=rwX,go=rX "${root}" COMMAND_ERROR_IS_FATAL ANY)
