cellbench_library(formats core ZLIB::ZLIB)
