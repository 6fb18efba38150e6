#include <fmt/format.h>

#include <fstream>

#include "core/embedded.h"
#include "core/errors.h"
#include "daemon/cli/flags.h"
#include "daemon/store/whole_file.h"

namespace cellbench {

std::span<const EmbeddedFile> embedded_examples();

namespace {

int write_starter_rack(const std::string& file) {
  const std::string_view text = find_by_stem(embedded_examples(), "racks/starter")->content;
  if (file == "-") {
    fmt::print("{}", text);
    return 0;
  }
  write_whole_file(file, [&](const std::filesystem::path& partial) {
    std::ofstream out(partial);
    if (!(out << text << std::flush))
      throw InputError({file}, "cannot write here: " + std::generic_category().message(errno));
  });
  fmt::print(
      "Wrote {0}, with two simulated channels and comments on adding real ones. Next:\n"
      "  cellbench probe --rack {0}\n"
      "  cellbench serve --rack {0} --data DIR\n",
      file);
  return 0;
}

}  // namespace

void add_init_command(Subcommand root) {
  static std::string file = "rack.json";
  root.add("init", "Write a commented rack file to start from", write_starter_rack, file)
      .text("FILE", file, "By default rack.json; - prints it. An existing file is left alone");
}

}  // namespace cellbench
