#pragma once

#include <cstdint>
#include <string>

namespace cellbench {

struct ArchiveArguments {
  int64_t run_id = 0;
  std::string data;
  std::string file;
  bool confirmed = false;
  bool json = false;
};

int archive_command(const ArchiveArguments& arguments);
int check_archive_command(const ArchiveArguments& arguments);
int restore_command(const ArchiveArguments& arguments);
int delete_command(const ArchiveArguments& arguments);

}  // namespace cellbench
