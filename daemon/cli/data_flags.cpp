// The flags of the commands that work on a data folder.
#include "daemon/cli/archive_commands.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/flags.h"

namespace cellbench {
namespace {

void add_archive_commands(Subcommand root) {
  static ArchiveArguments a;
  const Subcommand archive =
      root.add("archive", "Write a whole run to one file, also while tests run", archive_command, a);
  archive.integer("RUN_ID", a.run_id, 0, 1e15).required();
  archive.text("FILE,--out", a.file, "The new file; by default, run-ID.cellbench");

  const Subcommand check = root.add("check-archive", "Read an archive and check all of it", check_archive_command, a);
  const Subcommand restore = root.add("restore", "Add an archived run to a data folder", restore_command, a);
  for (const Subcommand& command : {check, restore}) command.text("FILE", a.file, "An archive").required();

  const Subcommand remove = root.add("delete", "Delete a run that is over, and free its space", delete_command, a);
  remove.integer("RUN_ID", a.run_id, 0, 1e15).required();
  remove.toggle("--yes", a.confirmed, "Go ahead: it cannot be undone");

  for (const Subcommand& command : {archive, restore, remove}) command.data(a.data).required();
  for (const Subcommand& command : {archive, check, restore, remove}) command.json(a.json);
}

}  // namespace

void add_data_commands(Subcommand root, Arguments& arguments) {
  Arguments& a = arguments;
  const Subcommand out = root.add("export", "Print a run's samples as BDF CSV", export_command, a);
  out.integer("RUN_ID", a.run_id, 0, 1e15).required();
  out.data(a.data).required();
  out.toggle("--signals", a.signals, "Print what the BMS and the extra thermometers said instead");
  out.number("--from-s", a.from_s, -1e12, 1e12, "From this time of the run");
  out.number("--to-s", a.to_s, -1e12, 1e12, "Up to this time of the run");

  const Subcommand backup = root.add("backup", "Copy the database, also while tests run", backup_command, a);
  backup.text("FILE,--out", a.file, "The new file").required();
  backup.data(a.data).required();

  root.add("verify", "Read the whole database and check every block of samples", verify_command, a)
      .data(a.data)
      .required();
  add_archive_commands(root);
}

}  // namespace cellbench
