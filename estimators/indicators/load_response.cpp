#include "estimators/indicators/load_response.h"

#include <Eigen/Cholesky>

namespace cellbench {
namespace {

constexpr size_t kVariables = ResponseSums::kVariables;
constexpr size_t kCurrentTerm = 2;
/// A simple load cannot tell all the terms apart. This share of each term's own square makes the answer unique.
constexpr double kDamping = 1e-4;

}  // namespace

void ResponseMeter::push(double time_s, double voltage_v, double c_rate) {
  const double interval_s = known(last_s) ? time_s - last_s : 0;
  last_s = time_s;
  if (interval_s != decay_interval_s) {
    decay_interval_s = interval_s;
    for (size_t k = 0; k < decays.size(); ++k) decays[k] = std::exp(-interval_s / kLagsS[k]);
  }
  charge += c_rate * interval_s / kSecondsPerHour;
  for (size_t k = 0; k < lagged.size(); ++k) {
    lagged[k] = c_rate + (lagged[k] - c_rate) * decays[k];
    // A long rest would otherwise end in denormal numbers, which are slow.
    if (std::abs(lagged[k]) < 1e-30) lagged[k] = 0;
  }
  const std::array<double, kVariables> values = {
      charge,    charge * charge, c_rate,    charge * c_rate, c_rate * std::abs(c_rate),
      lagged[0], lagged[1],       lagged[2], voltage_v};
  plain.weight += 1;
  double* product = plain.products.data();
#pragma GCC unroll 9
  for (size_t row = 0; row < kVariables; ++row) {
    plain.sums[row] += values[row];
#pragma GCC unroll 9
    for (size_t column = 0; column <= row; ++column) *product++ += values[row] * values[column];
  }
}

ResponseSums ResponseMeter::centred() const {
  ResponseSums result = plain;
  size_t at = 0;
  for (size_t row = 0; row < kVariables; ++row) {
    for (size_t column = 0; column <= row; ++column) {
      result.products[at++] -= plain.sums[row] * plain.sums[column] / plain.weight;
    }
  }
  return result;
}

void ResponseSums::merge(double kept, const ResponseSums& other) {
  weight = kept * weight + other.weight;
  for (size_t k = 0; k < sums.size(); ++k) sums[k] = kept * sums[k] + other.sums[k];
  for (size_t k = 0; k < products.size(); ++k) products[k] = kept * products[k] + other.products[k];
}

LoadResponse ResponseSums::solve() const {
  constexpr auto kTerms = static_cast<Eigen::Index>(kResponseTerms);
  Eigen::MatrixXd lower = Eigen::MatrixXd::Zero(kTerms + 1, kTerms + 1);
  size_t at = 0;
  for (Eigen::Index row = 0; row <= kTerms; ++row) {
    for (Eigen::Index column = 0; column <= row; ++column) lower(row, column) = products[at++] / weight;
  }
  const Eigen::VectorXd means = Eigen::VectorXd::Map(sums.data(), kTerms) / weight;
  Eigen::MatrixXd normal = lower.topLeftCorner(kTerms, kTerms);
  for (Eigen::Index k = 0; k < kTerms; ++k) normal(k, k) += kDamping * (normal(k, k) + means(k) * means(k)) + 1e-24;
  const Eigen::VectorXd coefficients = normal.llt().solve(Eigen::VectorXd(lower.row(kTerms).head(kTerms)));
  LoadResponse response{};
  Eigen::VectorXd::Map(response.data(), kTerms) = coefficients;
  response.back() = mean_voltage_v() - coefficients.dot(means);
  return response;
}

double ResponseSums::mean_c_rate() const { return sums[kCurrentTerm] / weight; }

}  // namespace cellbench
