#include "core/errors.h"

#include <algorithm>
#include <tuple>

#include "core/text.h"

namespace cellbench {
namespace {

constexpr size_t kMaxProblems = 200;

std::string describe_all(const std::vector<Problem>& problems) {
  std::vector<std::string> lines;
  lines.reserve(problems.size());
  for (const Problem& problem : problems) lines.push_back(problem.describe());
  return join(lines, "\n");
}

}  // namespace

std::string Place::describe() const {
  std::vector<std::string> parts;
  if (!source.empty()) parts.push_back(source);
  if (line > 0) parts.push_back("line " + std::to_string(line));
  if (!path.empty()) parts.push_back(path);
  return join(parts);
}

std::string Problem::describe() const {
  const std::string where = place.describe();
  return (where.empty() ? "" : where + ": ") + cause + (fix.empty() ? "" : ". " + fix);
}

InputError::InputError(Place place, std::string cause, std::string fix)
    : InputError(std::vector<Problem>{{std::move(place), std::move(cause), std::move(fix)}}) {}

InputError::InputError(std::vector<Problem> problems)
    : std::runtime_error(describe_all(problems)), problems_(std::move(problems)) {}

void Problems::add(Problem problem) {
  if (problems_.size() >= kMaxProblems) return;
  const bool known = std::any_of(problems_.begin(), problems_.end(), [&](const Problem& other) {
    return other.cause == problem.cause && other.place.describe() == problem.place.describe();
  });
  if (!known) problems_.push_back(std::move(problem));
}

void Problems::add_all(const InputError& error) {
  for (const Problem& problem : error.problems()) add(problem);
}

void Problems::throw_if_any() const {
  if (problems_.empty()) return;
  std::vector<Problem> sorted = problems_;
  std::stable_sort(sorted.begin(), sorted.end(), [](const Problem& a, const Problem& b) {
    return std::tie(a.place.source, a.place.line) < std::tie(b.place.source, b.place.line);
  });
  throw InputError(std::move(sorted));
}

}  // namespace cellbench
