#include "core/dwt_temperature.h"

#include "core/document.h"

namespace cellbench {
namespace {

constexpr size_t kDetailLevels = 4;

double read_change_pct(const Node& node) { return node.as_number(-99.9, 1e6); }

DwtTemperatureRow read_row(const Node& node) {
  Fields fields(node);
  DwtTemperatureRow row{fields.required("temperature_c").as_number(-100, 200),
                        read_change_pct(fields.required("approximation_pct"))};
  const Node& details = fields.required("detail_pct");
  if (!details.is_list()) {
    row.detail_pct.assign(kDetailLevels, read_change_pct(details));
  } else if (details.children.size() == kDetailLevels) {
    for (const Node& level : details.children) row.detail_pct.push_back(read_change_pct(level));
  } else {
    details.fail("it needs one number, or one for each of the four levels");
  }
  fields.finish();
  return row;
}

}  // namespace

DwtTemperatureTable read_dwt_temperature(const Node& node) {
  DwtTemperatureTable table;
  for (const Node& item : node.as_list()) {
    const DwtTemperatureRow row = read_row(item);
    if (!table.empty() && row.temperature_c < table.back().temperature_c + 1) {
      item.fail("each row must be at least 1 °C warmer than the one before");
    }
    table.push_back(row);
  }
  if (table.size() == 1) node.fail("one temperature is not enough", "Give two or more, or [] for no correction.");
  return table;
}

std::optional<DwtTemperatureTable> dwt_temperature_of(const std::string& cell_definition) {
  if (cell_definition.empty()) return std::nullopt;
  const Node cell = parse_document(cell_definition, "the run's cell");
  const Node* table = cell.is_object() ? cell.find("dwt_temperature") : nullptr;
  return table == nullptr ? std::nullopt : std::optional(read_dwt_temperature(*table));
}

}  // namespace cellbench
