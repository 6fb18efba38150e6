#include "daemon/cli/resampled_voltage.h"

#include "daemon/cli/inputs.h"

namespace cellbench {

int64_t resample_voltage(SeriesReader& reader, const VoltageResampling& how, const std::function<void(double)>& take) {
  EvenVoltage voltage(how, take);
  for (SeriesRow row; reader.next(row);) voltage.push(row.sample);
  const std::string warning = voltage.finish();
  tell(reader.report());
  if (!warning.empty()) warn(warning);
  return voltage.outliers();
}

}  // namespace cellbench
