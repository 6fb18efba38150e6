#pragma once

#include "core/document.h"

namespace cellbench {

/// What an Arbin's entry says about the tester, for the driver and its emulator alike.
struct ArbinModel {
  std::string user;
  std::string password;
  std::string schedule;
  double max_current_a = 0;
  double charge_sign = 1;  ///< Of a charging current as the tester reports it.
};

/// No complaint repeats the password.
ArbinModel read_arbin_model(Fields& settings);

}  // namespace cellbench
