#include "daemon/views/remembered_fits.h"

#include <deque>
#include <map>
#include <mutex>
#include <string>

namespace cellbench {
namespace {

/// About a thousand spectra of the usual size.
constexpr size_t kMostKeyBytes = size_t{2} << 20U;
constexpr size_t kMostEntries = 1000;

/// The oldest entries make room.
template <class Result>
class Memo {
 public:
  template <class Work>
  std::shared_ptr<const Result> get(const std::string& key, Work&& work) {
    std::unique_lock lock(mutex_);
    if (const auto found = results_.find(key); found != results_.end()) return found->second;
    lock.unlock();
    auto result = std::make_shared<const Result>(work());
    lock.lock();
    if (const auto [entry, is_new] = results_.emplace(key, result); is_new) {
      oldest_first_.push_back(entry);
      key_bytes_ += key.size();
    }
    for (; key_bytes_ > kMostKeyBytes || results_.size() > kMostEntries; oldest_first_.pop_front()) {
      key_bytes_ -= oldest_first_.front()->first.size();
      results_.erase(oldest_first_.front());
    }
    return result;
  }

 private:
  using Results = std::map<std::string, std::shared_ptr<const Result>>;

  std::mutex mutex_;
  Results results_;
  std::deque<typename Results::iterator> oldest_first_;
  size_t key_bytes_ = 0;
};

/// As bytes, because NaN does not compare.
void append(std::string& key, std::initializer_list<double> values) {
  key.append(reinterpret_cast<const char*>(values.begin()), values.size() * sizeof(double));
}

}  // namespace

std::shared_ptr<const LabAnalysis> remembered_analysis(const Spectrum& spectrum) {
  static Memo<LabAnalysis> memo;
  std::string key;
  for (const ImpedancePoint& point : spectrum) append(key, {point.frequency_hz, point.re_ohm, point.im_ohm});
  return memo.get(key, [&] { return LabAnalysis{fit_circuit(spectrum), check_kramers_kronig(spectrum)}; });
}

std::shared_ptr<const CircuitFit> remembered_fit(const OnlineSpectrum& spectrum) {
  static Memo<CircuitFit> memo;
  std::string key;
  for (const OnlinePoint& point : spectrum.points) {
    if (point.valid) append(key, {point.frequency_hz, point.re_ohm, point.im_ohm, point.uncertainty_ohm});
  }
  return memo.get(key, [&] { return fit_circuit(spectrum); });
}

}  // namespace cellbench
