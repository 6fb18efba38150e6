# Run in web/. Several build folders share one node_modules, so it is installed only when it is behind the lock file.
set(here "${CMAKE_CURRENT_SOURCE_DIR}")
if("${here}/package-lock.json" IS_NEWER_THAN "${here}/node_modules/.package-lock.json")
  execute_process(COMMAND "${NPM}" ci --no-audit --no-fund COMMAND_ERROR_IS_FATAL ANY)
endif()
