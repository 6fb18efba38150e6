#pragma once

#include "drivers/described/values.h"

namespace cellbench::described {

/// The real instrument's values, over Modbus or SCPI. Failures are DeviceErrors.
/// A reply serves every value that is in it, until `forget` or the next write.
class Wire : public Store {
 public:
  virtual void open() = 0;
  virtual bool is_open() = 0;
  virtual void forget() = 0;
  virtual const LinkSettings& settings() = 0;
  virtual std::string identity() { return settings().text(); }
  /// Only SCPI has these two.
  virtual void send(const std::string& /*command*/) {}
  virtual std::string take_errors() { return {}; }
};

/// Reads the entry's link settings. `link` must outlive the wire.
std::unique_ptr<Wire> make_wire(const LinkPart& link, Fields& entry, const DeviceContext& context);

}  // namespace cellbench::described
