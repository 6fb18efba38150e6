#pragma once

#include <stdexcept>
#include <string>
#include <vector>

namespace cellbench {

/// Where in a user's input something stands. Any part may be missing.
struct Place {
  std::string source;  ///< A file name, or the name of a flag or request.
  long line = 0;
  std::string path;  ///< Inside a document, such as "steps[2].until", or a column's name.

  std::string describe() const;
};

struct Problem {
  Place place;
  std::string cause;
  std::string fix;

  std::string describe() const;
};

/// Bad input from a user: exit status 2 on the command line, a 4xx reply over REST.
class InputError : public std::runtime_error {
 public:
  InputError(Place place, std::string cause, std::string fix = {});
  explicit InputError(std::vector<Problem> problems);

  const std::vector<Problem>& problems() const { return problems_; }

 private:
  std::vector<Problem> problems_;
};

/// Collects what is wrong with an input, so that the user hears all of it at once.
class Problems {
 public:
  void add(Problem problem);
  void add_all(const InputError& error);

  /// Runs `read` and notes an InputError instead of letting it end the reading. True if there was none.
  template <class Read>
  bool attempt(Read&& read) {
    try {
      read();
      return true;
    } catch (const InputError& error) {
      add_all(error);
      return false;
    }
  }

  bool empty() const { return problems_.empty(); }
  const std::vector<Problem>& list() const { return problems_; }
  void throw_if_any() const;

 private:
  std::vector<Problem> problems_;
};

}  // namespace cellbench
