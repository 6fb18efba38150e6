// The flags of the commands that run, commission or rehearse a rack.
#include "daemon/cli/commands.h"
#include "daemon/cli/flags.h"

namespace cellbench {
namespace {

Flag rack(Subcommand command, Arguments& a) { return command.text("--rack", a.rack, "The rack file").takes("FILE"); }

void listening(Subcommand command, Arguments& a) {
  command.text("--listen", a.listen, "Where to serve the API and the UI").takes("HOST:PORT").shows_default();
  const Flag chain =
      command.text("--tls-cert", a.tls_cert, "Serve HTTPS with this PEM certificate chain").takes("FILE");
  chain.needs(command.text("--tls-key", a.tls_key, "Its PEM key").takes("FILE").needs(chain));
  command.toggle("--insecure", a.insecure, "Allow listening beyond loopback without TLS");
  command.text("--web-root", a.web_root, "Serve the UI from this folder instead of the built-in one")
      .is_existing_folder();
}

void protocol(Subcommand command, Arguments& a) {
  command.text("PROTOCOL", a.file, "A protocol file: ours, PyBaMM's or unicycler's").required();
  command.cell(a.cell).required();
  command.texts("--set", a.parameters, "A parameter's value").takes("NAME=VALUE");
  command.json(a.json);
}

void add_daemon_commands(Subcommand root, Arguments& a) {
  const Subcommand serve = root.add("serve", "Run the daemon", serve_command, a);
  rack(serve, a).required();
  serve.data(a.data).required();
  listening(serve, a);
  serve.toggle("--no-real-time", a.no_real_time, "Do not ask for real-time priority for the control threads");

  const Subcommand demo =
      root.add("demo", "Run the daemon on a simulated rack, with campaigns under way", demo_command, a);
  demo.data(a.data);
  listening(demo, a);
  demo.number("--speed", a.speed, 0.01, 1e6, "Times real time").shows_default();

  add_remote_commands(root);

  const Subcommand off = root.add("safe-off", "Switch every instrument off, without the daemon", safe_off_command, a);
  rack(off, a).required();
  off.toggle("--keep-chambers", a.keep_chambers, "Leave the chambers running");
  off.json(a.json);
}

void add_commissioning_commands(Subcommand root, Arguments& a) {
  const Subcommand probe = root.add("probe", "Read each instrument of a rack, and say what is wrong", probe_command, a);
  rack(probe, a).required();
  probe.text("--channel", a.channel, "Only this channel's instruments");
  const Flag pulse = probe.toggle("--self-test", a.self_test,
                                  "Also send a small pulse each way through the cell, to confirm sign and wiring");
  pulse.needs(probe.cell(a.cell).needs(pulse));
  probe.toggle("--trace", a.trace, "Print every message to and from the instruments");
  probe.json(a.json);

  const Subcommand emulate =
      root.add("emulate", "Play a rack's instruments on this machine, to rehearse with", emulate_command, a);
  rack(emulate, a).required();
  emulate.text("--out", a.out, "The rack file to write, which reaches the emulators; by default, NAME.emulated.json")
      .takes("FILE");
  emulate.texts("--cell", a.cells, "The cell on every channel, or on one; by default, ncr18650b")
      .takes("[CHANNEL=]CELL");
  emulate.texts("--fault", a.faults, "split, late, garbled, missing, disconnect, reboot, hang, alarm or none")
      .takes("DEVICE:KIND[*REPLIES][@SECONDS]");
  emulate.text("--can", a.can_interface, "Serve CAN devices on this virtual interface, instead of as SLCAN")
      .takes("vcanN");
}

void add_protocol_commands(Subcommand root, Arguments& a) {
  const Subcommand check = root.add("check", "Check a protocol and dry-run it", check_command, a);
  protocol(check, a);
  check.text("--channel", a.channel, "The rack's channel to check against; by default, each").needs(rack(check, a));

  const Subcommand simulate =
      root.add("simulate", "Run a protocol on a simulated cell, in virtual time", simulate_command, a);
  protocol(simulate, a);
  simulate.data(a.data);
  simulate.integer("--seed", a.seed, 0, 1e15, "Chooses the cell and its noise");
  simulate
      .number("--sample-period-s", a.sample_period_s, 1e-3, 10,
              "How often the cell is read, unless a step records faster")
      .shows_default();
  simulate.number("--max-days", a.max_days, 1e-6, 1e5, "Stop a run that lasts longer").shows_default();

  root.add("import", "Print a PyBaMM experiment or a unicycler protocol as one of ours", import_command, a)
      .text("FILE", a.file)
      .required();
}

}  // namespace

void add_rack_commands(Subcommand root, Arguments& arguments) {
  add_daemon_commands(root, arguments);
  add_commissioning_commands(root, arguments);
  add_protocol_commands(root, arguments);
}

}  // namespace cellbench
