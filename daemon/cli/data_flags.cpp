// The flags of the commands that work on a data folder.
#include "daemon/cli/commands.h"
#include "daemon/cli/flags.h"

namespace cellbench {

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
}

}  // namespace cellbench
