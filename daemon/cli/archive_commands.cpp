// archive, check-archive, restore and delete. The last two write to the data folder, so they need it to themselves.
#include "daemon/cli/archive_commands.h"

#include <fmt/format.h>

#include <fstream>

#include "core/clock.h"
#include "core/errors.h"
#include "core/json.h"
#include "daemon/cli/terminal.h"
#include "daemon/store/archive_writer.h"
#include "daemon/store/deletion.h"
#include "daemon/store/restore.h"
#include "daemon/store/whole_file.h"

namespace cellbench {
namespace {

namespace fs = std::filesystem;

std::unique_ptr<CheckedArchive> open_archive(const fs::path& path) {
  if (!fs::is_regular_file(path)) throw InputError({path}, "there is no such file");
  std::ifstream file(path, std::ios::binary);
  if (!file) throw InputError({path}, "it cannot be read: " + std::generic_category().message(errno));
  return std::make_unique<CheckedArchive>(file, path);
}

/// `instead` is the request that has a running daemon do the same.
std::unique_ptr<FolderLock> lock_folder(const std::string& folder, const std::string& instead) {
  if (FolderLock::is_held(folder)) {
    throw InputError({folder}, "another cellbench is using this data folder",
                     fmt::format("Ask the daemon with `{}`, or stop it first.", instead));
  }
  return std::make_unique<FolderLock>(folder);
}

std::string describe(const RunRow& run) {
  return fmt::format("run {}, \"{}\", with {} samples", run.id, on_one_line(run.name), run.sample_count);
}

int report(const ArchiveArguments& arguments, const RunRow& run, Json facts, const std::string& sentence) {
  facts.update({{"run_id", run.id}, {"name", run.name}, {"sample_count", run.sample_count}});
  fmt::print("{}\n", arguments.json ? to_text(facts) : sentence);
  return 0;
}

}  // namespace

int archive_command(const ArchiveArguments& arguments) {
  Store store({.folder = arguments.data, .access = Database::Access::read});
  ArchiveWriter writer(store, arguments.run_id);
  const std::string target = arguments.file.empty() ? archive_file_name(arguments.run_id) : arguments.file;
  RunRow run;
  write_whole_file(target, [&](const fs::path& partial) {
    std::ofstream file(partial, std::ios::binary);
    if (!file) throw InputError({target}, "it cannot be written: " + std::generic_category().message(errno));
    for (std::string piece; file && writer.next(piece); piece.clear()) file << piece;
    if (!file.flush())
      throw StoreError("cannot write " + target + ": " + std::generic_category().message(errno), false);
    // The run may be deleted next, on the strength of this file.
    run = open_archive(partial)->run();
  });
  if (!is_over(run.progress.state))
    warn(fmt::format("the run is {}, and is archived as far as it has got", name_of(run.progress.state)));
  return report(arguments, run, {{"file", target}, {"bytes", fs::file_size(target)}},
                fmt::format("Archived {}, to {}, and checked it.", describe(run), target));
}

int check_archive_command(const ArchiveArguments& arguments) {
  const RunRow run = open_archive(arguments.file)->run();
  return report(arguments, run, {{"state", name_of(run.progress.state)}},
                fmt::format("The archive is sound. It holds {}.", describe(run)));
}

int restore_command(const ArchiveArguments& arguments) {
  const std::unique_ptr<CheckedArchive> archive = open_archive(arguments.file);
  const auto lock = lock_folder(arguments.data, "POST /api/v1/archives");
  Store store({.folder = arguments.data});
  for (const int64_t run_id : store.read(discarded_runs)) sweep(store, run_id);
  const RestoredRun restored = restore_archive(store, *archive, SystemClock().utc_s());

  store.settle();
  for (const std::string& warning : restored.warnings) warn(on_one_line(warning));
  RunRow run = archive->run();
  run.id = restored.id;
  return report(arguments, run, {{"archived_run_id", archive->run().id}, {"warnings", restored.warnings}},
                fmt::format("Restored as {}.", describe(run)));
}

int delete_command(const ArchiveArguments& arguments) {
  const int64_t id = arguments.run_id;
  if (!fs::exists(fs::path(arguments.data) / Store::kFileName))
    throw InputError({arguments.data}, "there is no cellbench data here");
  const auto lock = lock_folder(arguments.data, fmt::format("DELETE /api/v1/runs/{0}?confirm={0}", id));
  Store store({.folder = arguments.data});
  const int64_t bytes_before = database_bytes(store);
  for (const int64_t run_id : store.read(discarded_runs)) sweep(store, run_id);
  const RunRow run = store.read([&](Database& database) {
    check_deletable(database, id);
    return find_run(database, id).value();
  });
  if (!arguments.confirmed) {
    throw InputError({}, fmt::format("this would delete {}, for good", describe(run)),
                     "Add --yes to go ahead. `cellbench archive` keeps a copy.");
  }
  discard_run(store, id, SystemClock().utc_s());
  sweep(store, id);
  if (!gives_space_back(store)) {
    store.rebuild();
    store.settle();
  }
  const int64_t freed_bytes = std::max<int64_t>(0, bytes_before - database_bytes(store));
  return report(
      arguments, run, {{"freed_bytes", freed_bytes}},
      fmt::format("Deleted {}, which frees {:.1f} MB.", describe(run), static_cast<double>(freed_bytes) / 1e6));
}

}  // namespace cellbench
