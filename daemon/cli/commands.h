// The commands, apart from how their flags are parsed. Each returns the exit status, and throws InputError for bad
// input. Results go to standard output; progress and warnings to standard error.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/sample.h"
#include "formats/read_options.h"

namespace cellbench {

/// The values of all flags. Each command reads its own.
struct Arguments {
  std::string file;
  std::string rack;
  std::string data;
  std::string listen = "127.0.0.1:8080";
  std::string web_root;
  std::string cell;
  std::string cell_id;
  std::string channel;
  std::string cycle;
  std::string vehicle;
  std::string capacities;
  std::string tls_cert;
  std::string tls_key;
  std::string dbc;
  std::string out;
  std::string svg;
  std::string lab;
  std::string reference;
  std::string can_interface;
  std::vector<std::string> parameters;
  std::vector<std::string> cells;
  std::vector<std::string> faults;
  ReadOptions reading;
  int64_t run_id = 0;
  int64_t seed = 1;
  double speed = 60;
  double sample_period_s = 1;
  double max_days = 3650;
  double rated_ah = kUnknown;
  double rate_hz = 1;
  double from_s = -kUnlimited;
  double to_s = kUnlimited;
  double grade_pct = 0;
  double speed_cap_kmh = kUnlimited;
  double scale = 1;
  double capacity_ah = kUnknown;
  double soc_pct = kUnknown;
  double r0_ohm = kUnknown;
  double window_s = 300;
  double voltage_filter_s = 0;
  double voltage_delay_s = 0;
  double min_hz = kUnknown;
  double max_hz = kUnknown;
  double points_per_decade = 10;
  double series = 1;
  double lab_temperature_c = kUnknown;
  double time_s = kUnknown;
  double cycle_number = kUnknown;
  bool json = false;
  bool describe = false;
  bool lossless = false;
  bool insecure = false;
  bool no_real_time = false;
  bool keep_chambers = false;
  bool coefficients = false;
  bool self_test = false;
  bool trace = false;
  bool signals = false;
  bool fit = false;
  bool calibrate_lag = false;
};

int serve_command(const Arguments& arguments);
int demo_command(const Arguments& arguments);
int check_command(const Arguments& arguments);
int import_command(const Arguments& arguments);
int simulate_command(const Arguments& arguments);
int replay_command(const Arguments& arguments);
int export_command(const Arguments& arguments);
int backup_command(const Arguments& arguments);
int verify_command(const Arguments& arguments);
int convert_command(const Arguments& arguments);
int attach_command(const Arguments& arguments);
int profile_command(const Arguments& arguments);
int estimate_dwt_command(const Arguments& arguments);
int can_decode_command(const Arguments& arguments);
int estimate_eis_command(const Arguments& arguments);
int estimate_spectrum_command(const Arguments& arguments);
int estimate_dva_command(const Arguments& arguments);
int probe_command(const Arguments& arguments);
int emulate_command(const Arguments& arguments);
int safe_off_command(const Arguments& arguments);

int run_command_line(int argc, char** argv);

}  // namespace cellbench
