pkg_check_modules(MODBUS REQUIRED IMPORTED_TARGET GLOBAL libmodbus)
cellbench_library(drivers core PkgConfig::MODBUS)
