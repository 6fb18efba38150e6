#include "daemon/report/table_export.h"

#include "core/clock.h"
#include "core/json.h"
#include "core/text.h"
#include "daemon/store/runs.h"
#include "daemon/store/spectra.h"
#include "estimators/eis/comparison.h"
#include "formats/csv_writer.h"

namespace cellbench {
namespace {

constexpr int64_t kWindowsInPage = 100;
/// Online spectra are stored as float32.
constexpr int kFloatDigits = 7;

void as_listed(const Json& row, const RowVisitor& add_line) { add_line(row); }

/// A line for each point, which also says whose point it is.
void points_of(Json owner, const RowVisitor& add_line) {
  const Json points = std::exchange(owner["points"], nullptr);
  for (Json line : points) {
    line.insert(owner.begin(), owner.end());
    add_line(line);
  }
}

void checkpoint_points(const char* kind, Json checkpoint, const RowVisitor& add_line) {
  if (checkpoint["kind"] != kind) return;
  checkpoint["checkpoint"] = checkpoint["number"];
  // A point that lacks one of these must not take the checkpoint's.
  checkpoint.erase("resistance_ohm");
  if (checkpoint["kind"] != "eis") checkpoint.erase("soc_pct");
  points_of(std::move(checkpoint), add_line);
}

void spectrum_points(const Json& row, const RowVisitor& add_line) {
  Json checkpoint = row;
  checkpoint["source"] = "lab";
  checkpoint["valid"] = row["flag"].get<std::string>().empty();
  checkpoint_points("eis", std::move(checkpoint), add_line);
}

void pulse_points(const Json& row, const RowVisitor& add_line) { checkpoint_points("resistance", row, add_line); }
void ocv_points(const Json& row, const RowVisitor& add_line) { checkpoint_points("ocv", row, add_line); }

void dva_line(const Json& row, const RowVisitor& add_line) {
  Json line = row["result"];
  line.update(row);
  add_line(line);
}

void event_line(const Json& row, const RowVisitor& add_line) {
  Json line = row;
  line["utc"] = format_utc(row["utc_s"]);
  // The samples around a fault are more than a spreadsheet's cell holds.
  if (line["details"].is_object()) line["details"].erase("samples");
  add_line(line);
}

void append_value(std::string& out, const Json& value) {
  if (value.is_boolean()) {
    out += value.get<bool>() ? '1' : '0';
  } else if (value.is_number()) {
    append_csv_number(out, value.get<double>());
  } else if (!value.is_null()) {
    append_csv_text(out, value.is_string() ? value.get<std::string>() : to_text(value));
  }
}

}  // namespace

const std::vector<ExportedTable>& exported_tables() {
  static const std::vector<ExportedTable> tables = {
      {"steps", "steps",
       "number,cycle,in_cycle,checkpoint,type,text,path,chamber_c,start_s,end_s,duration_s,charge_ah,discharge_ah,"
       "charge_wh,discharge_wh,gap_ah,clamped_wh,distance_km,start_voltage_v,end_voltage_v,max_temperature_c,"
       "start_soc_pct,ended_by,interrupted",
       as_listed},
      {"cycles", "cycles",
       "cycle,start_s,end_s,duration_s,charge_ah,discharge_ah,charge_wh,discharge_wh,coulombic_efficiency,"
       "energy_efficiency,gap_ah,max_temperature_c,interrupted",
       as_listed},
      {"checkpoints", "checkpoints",
       "number,kind,cycle,start_s,end_s,capacity_ah,soh_pct,energy_wh,resistance_ohm,soc_pct,temperature_c,flag",
       as_listed},
      {"spectra", "checkpoints",
       "source,checkpoint,cycle,start_s,end_s,soc_pct,temperature_c,mean_current_a,rms_current_a,frequency_hz,re_ohm,"
       "im_ohm,uncertainty_ohm,valid,flag",
       spectrum_points},
      {"pulses", "checkpoints",
       "checkpoint,cycle,temperature_c,soc_pct,current_a,duration_s,rest_voltage_v,first_resistance_ohm,"
       "resistance_ohm,cut_short,flag",
       pulse_points},
      {"ocv", "checkpoints", "checkpoint,cycle,temperature_c,soc_pct,voltage_v,flag", ocv_points},
      {"estimates", "estimates", "id,estimator,time_s,cycle,capacity_ah,soh_pct,uncertainty_ah,low_ah,high_ah,note",
       as_listed},
      {"dva", "dva",
       "step,cycle,checkpoint,start_s,from_soc_pct,to_soc_pct,reliable,peak_soc_pct,method,reference_peak_soc_pct,"
       "soc_correction_pct,r0_ohm,capacity_ah,capacity_uncertainty_ah,reason",
       dva_line},
      {"events", "events", "id,utc,utc_s,time_s,source,severity,kind,message,details", event_line},
      {"gaps", "gaps", "id,start_s,end_s,cause,estimated_ah", as_listed}};
  return tables;
}

TableExport::TableExport(Store& store, int64_t run_id, const ExportedTable& table)
    : store_(store),
      run_id_(run_id),
      table_(table),
      columns_(split_fields(table.columns)),
      cursor_(table.listing, run_id) {}

bool TableExport::next(std::string& out) {
  if (stage_ == Stage::done) return false;
  if (stage_ == Stage::header) {
    out += "run_id," + table_.columns + "\n";
    stage_ = Stage::listing;
  }
  const RowVisitor add_line = [&](const Json& line) { append_line(line, out); };
  store_.read([&](Database& database) {
    if (!run_exists(database, run_id_)) throw StoreError("the run was deleted while its table was read", false);
    if (stage_ == Stage::online_spectra) {
      if (!append_online_spectra(database, out)) stage_ = Stage::done;
    } else if (!cursor_.advance(database, [&](const Json& row) { table_.lines_of(row, add_line); })) {
      stage_ = table_.lines_of == spectrum_points ? Stage::online_spectra : Stage::done;
    }
  });
  return true;
}

void TableExport::append_line(const Json& line, std::string& out) const {
  out += std::to_string(run_id_);
  for (const std::string& column : columns_) {
    out += ',';
    if (const auto value = line.find(column); value != line.end()) append_value(out, *value);
  }
  out += '\n';
}

bool TableExport::append_online_spectra(Database& database, std::string& out) {
  const std::vector<OnlineSpectrum> spectra = read_online_spectra(database, run_id_, last_window_s_, kWindowsInPage);
  for (const OnlineSpectrum& spectrum : spectra) {
    Json window = describe(spectrum);
    window["source"] = "online";
    for (Json& point : window["points"]) {
      for (Json& value : point) {
        if (value.is_number()) value = to_digits(value, kFloatDigits);
      }
    }
    points_of(std::move(window), [&](const Json& line) { append_line(line, out); });
    last_window_s_ = spectrum.start_s;
  }
  return std::ssize(spectra) == kWindowsInPage;
}

}  // namespace cellbench
