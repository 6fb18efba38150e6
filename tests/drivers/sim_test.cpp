#include <numbers>

#include "core/json.h"
#include "drivers/links/modbus_link.h"
#include "drivers/registry.h"
#include "drivers/sim/world.h"
#include "tests/support/catch.h"

using namespace cellbench;

namespace {

CellType type_of(const std::string& name) { return built_in_cell(name).value(); }

SetPoint current(const CellType& type, double amps) {
  return {Mode::current, amps, type.min_voltage_v, type.max_voltage_v, 100, 100};
}

CellModel cell_at(const CellType& type, double soc, double temperature_c, uint64_t seed = 1) {
  CellModel cell(type, seed, temperature_c);
  CellModel::State state = cell.state();
  state.soc = soc;
  cell.restore(state);
  return cell;
}

double discharge_ah(CellModel& cell, double c_rate, double ambient_c) {
  double seconds = 0;
  do {
    cell.advance(1, current(cell.type(), -c_rate * cell.type().rated_ah), ambient_c);
    ++seconds;
  } while (cell.state().voltage_v > cell.type().min_voltage_v + 1e-4);
  return c_rate * cell.type().rated_ah * seconds / 3600;
}

}  // namespace

TEST_CASE("open-circuit curves rise from limit to limit, with graphite's step") {
  const CellType type = type_of(GENERATE("ncr18650b", "samsung-50e", "ifr32700"));
  const OcvCurve curve(type);
  CHECK(curve.voltage_v(0) == Approx(type.min_voltage_v).margin(1e-3));
  CHECK(curve.voltage_v(1) == Approx(type.max_voltage_v).margin(1e-3));
  double mean_v = 0;
  double steepest_soc = 0.4;
  for (int percent = 0; percent < 100; ++percent) {
    const double soc = (percent + 0.5) / 100;
    mean_v += curve.voltage_v(soc) / 100;
    CHECK(curve.slope_v(soc) > 0);
    if (soc > 0.4 && soc < 0.85 && curve.slope_v(soc) > curve.slope_v(steepest_soc)) steepest_soc = soc;
  }
  CHECK(mean_v == Approx(type.nominal_voltage_v).epsilon(0.045));
  CHECK(steepest_soc == Approx(0.65).margin(0.1));
  CHECK(curve.slope_v(steepest_soc) > 1.3 * curve.slope_v(steepest_soc + 0.08));
}

TEST_CASE("a cell gives about its rating, less when cold or hard pressed, and warms itself") {
  const CellType type = type_of(GENERATE("ncr18650b", "samsung-50e", "ifr32700"));
  CellModel gentle = cell_at(type, 1, 25);
  CellModel hard = cell_at(type, 1, 25);
  CellModel cold = cell_at(type, 1, -10);
  const double gentle_ah = discharge_ah(gentle, 0.2, 25);
  CHECK(gentle_ah == Approx(type.rated_ah).epsilon(0.04));
  CHECK(discharge_ah(hard, 2, 25) < 0.98 * gentle_ah);
  CHECK(discharge_ah(cold, 0.2, -10) < 0.99 * gentle_ah);
  CHECK(hard.state().temperature_c == Approx(40).margin(10));
  CHECK(gentle.state().temperature_c < 26);
}

TEST_CASE("the spectrum has an inductive end, depressed arcs and a diffusion tail, and grows when cold or empty") {
  const CellType type = type_of("ncr18650b");
  const CellModel cell = cell_at(type, 0.5, 25);
  CHECK(cell.impedance_ohm(1e4).imag() > 0);
  CHECK(cell.impedance_ohm(1e3).real() == Approx(0.032).margin(0.006));
  double apex_ohm = 0;
  for (int tenth = -5; tenth < 25; ++tenth)
    apex_ohm = std::max(apex_ohm, -cell.impedance_ohm(std::pow(10, tenth / 10.0)).imag());
  CHECK(apex_ohm < 0.4 * (cell.impedance_ohm(0.3).real() - cell.impedance_ohm(1e3).real()));
  CHECK(-cell.impedance_ohm(0.003).imag() > 2 * -cell.impedance_ohm(0.2).imag());
  CHECK(cell_at(type, 0.5, 0).impedance_ohm(0.1).real() > 1.5 * cell.impedance_ohm(0.1).real());
  CHECK(cell_at(type, 0.05, 25).impedance_ohm(0.1).real() > 1.1 * cell.impedance_ohm(0.1).real());
}

TEST_CASE("the answer in time agrees with the impedance") {
  const double frequency_hz = GENERATE(0.05, 2.0);
  CellModel cell = cell_at(type_of("samsung-50e"), 0.4, 25);
  constexpr int kPerPeriod = 2000;
  std::complex<double> voltage;
  for (int k = 0; k < 10 * kPerPeriod; ++k) {
    const double phase = 2 * std::numbers::pi * (k + 0.5) / kPerPeriod;
    cell.advance(1 / (frequency_hz * kPerPeriod), current(cell.type(), 0.1 * std::cos(phase)), 25);
    if (k >= 9 * kPerPeriod) voltage += cell.state().voltage_v * std::polar(2.0 / kPerPeriod, -phase);
  }
  CHECK(std::abs(voltage / 0.1 / cell.impedance_ohm(frequency_hz) - 1.0) < 0.01);
}

TEST_CASE("storage costs capacity as the root of time, faster when hot and full, and adds resistance") {
  const CellType type = type_of("samsung-50e");
  const auto stored = [&](double days, double soc, double temperature_c) {
    CellModel cell = cell_at(type, soc, temperature_c);
    for (int hour = 0; hour < days * 24; ++hour) cell.advance(3600, {}, temperature_c);
    return cell;
  };
  const auto loss = [&](const CellModel& cell) {
    return 1 - cell.capacity_ah() / cell_at(type, 0.5, 25).capacity_ah();
  };
  CHECK(loss(stored(400, 0.5, 25)) == Approx(2 * loss(stored(100, 0.5, 25))));
  CHECK(loss(stored(100, 0.5, 45)) > 2 * loss(stored(100, 0.5, 25)));
  CHECK(loss(stored(100, 1, 25)) > 1.5 * loss(stored(100, 0.5, 25)));
  CHECK(stored(400, 0.5, 25).impedance_ohm(1).real() > 1.03 * stored(1, 0.5, 25).impedance_ohm(1).real());
}

TEST_CASE("cells differ by their seed, and only by it") {
  const CellType type = type_of("ncr18650b");
  CHECK(cell_at(type, 1, 25, 1).capacity_ah() == cell_at(type, 1, 25, 1).capacity_ah());
  CHECK(cell_at(type, 1, 25, 1).capacity_ah() != cell_at(type, 1, 25, 2).capacity_ah());
}

TEST_CASE("the simulated cycler has noise, steps, a watchdog and a cell that can be saved") {
  VirtualClock clock;
  SimWorld world;
  const auto device = make_device(parse_document(R"({"driver": "sim-cycler"})", "rack"), {"cycler", clock, world});
  Cycler& cycler = *device->cycler({.channel = "ch1"});
  std::set<double> seen_v;
  for (int i = 0; i < 200; ++i) seen_v.insert(cycler.read().voltage_v);
  CHECK(seen_v.size() >= 3);
  CHECK(seen_v.size() <= 9);

  cycler.arm({}, 5);
  cycler.apply(current(type_of("ncr18650b"), 1.8));
  clock.advance_to(4);
  CHECK(cycler.read().current_a == Approx(1.8).margin(0.005));
  clock.advance_to(1000);
  CHECK_FALSE(cycler.read().output_on);
  const CellModel& cell = world.slots["ch1"].cell.value();
  CHECK((cell.state().soc - 0.5) * cell.capacity_ah() == Approx(1.8 * 9 / 3600).epsilon(0.01));

  Cycler& other = *device->cycler({.channel = "ch2"});
  other.simulated_cell()->restore(Json::parse(cycler.simulated_cell()->save()));
  CHECK(other.simulated_cell()->save() == cycler.simulated_cell()->save());
}

TEST_CASE("the chamber's air lags its set point, and the cell lags the air") {
  SimAir air{.set_point_c = 45, .time_s = 0};
  SimSlot slot{.cell = CellModel(type_of("ncr18650b"), 1, kSimRoomC), .air = &air, .time_s = 0};
  slot.advance_to(120);
  CHECK(air.temperature_c == Approx(29));
  CHECK(slot.cell.value().state().temperature_c < 26);
  slot.advance_to(3600);
  CHECK(slot.cell.value().state().temperature_c == Approx(45).margin(0.05));
}

TEST_CASE("floats match the manuals' bytes") {
  CHECK(registers_to_float(std::vector<uint16_t>{0x42A0, 0x0000}, WordOrder::high_first) == 80);
  CHECK(float_to_registers(25, WordOrder::low_first) == std::vector<uint16_t>{0x0000, 0x41C8});
  CHECK(float_to_registers(123456, WordOrder::high_first) == std::vector<uint16_t>{0x47F1, 0x2000});
}
