# What `cmake --install` and the Debian package hold.
include(GNUInstallDirs)

install(TARGETS cellbench)
install(DIRECTORY examples schemas DESTINATION ${CMAKE_INSTALL_DATADIR}/cellbench)
install(FILES README.md packaging/copyright DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES systemd/cellbench.sysusers.conf DESTINATION lib/sysusers.d RENAME cellbench.conf)
# Not put in force: they would rename every USB serial port, and set every CAN bus's bit rate.
install(FILES systemd/70-cellbench.rules systemd/80-cellbench-can.network systemd/cellbench.default
        DESTINATION ${CMAKE_INSTALL_DATADIR}/cellbench/systemd)

# These depend on the built program, or on a prefix that may be given only when installing.
install(CODE "
  set(program \"$<TARGET_FILE:cellbench>\")
  set(source \"${PROJECT_SOURCE_DIR}\")
  set(made \"${PROJECT_BINARY_DIR}/to-install\")
  include(\"${PROJECT_SOURCE_DIR}/cmake/install_made_files.cmake\")")

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The cellbench project <cellbench@example.org>" CACHE STRING "The package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "battery test-bench controller")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "A daemon that runs aging protocols on cyclers, climatic chambers and CAN BMSs,
records every sample, and estimates each cell's health. It is controlled by
REST, a web UI and the command line, and resumes its tests after a restart.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# oneDNN is loaded only when a network is trained, so dpkg-shlibdeps cannot see it.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libdnnl2, systemd | systemd-standalone-sysusers | systemd-sysusers")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "ca-certificates")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, can-utils")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA "${PROJECT_SOURCE_DIR}/packaging/debian/*")
set(CPACK_PRE_BUILD_SCRIPTS "${PROJECT_SOURCE_DIR}/cmake/debian_layout.cmake")
set(CPACK_CELLBENCH_SOURCE "${PROJECT_SOURCE_DIR}")
include(CPack)
