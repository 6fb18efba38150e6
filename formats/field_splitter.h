#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cellbench {

inline constexpr size_t kMaxColumns = 1024;

/// Splits CSV records into trimmed, unquoted fields, reusing its storage.
class FieldSplitter {
 public:
  enum class Outcome { ok, open_quote, text_after_quote, too_many_fields };

  /// A blank as the separator stands for any run of blanks. The fields are valid while `record` is, and until the next
  /// call.
  Outcome split(std::string_view record, char separator);
  const std::vector<std::string_view>& fields() const { return fields_; }

 private:
  Outcome split_at_blanks(std::string_view record);
  /// False, and nothing done, if the record has quotes, or is long enough for too many fields.
  bool split_unquoted(std::string_view record, char separator);
  /// Takes the quoted field at the start of `rest`. False if its quote does not close.
  bool take_quoted(std::string_view& rest);

  std::vector<std::string_view> fields_;
  std::string unquoted_;
};

}  // namespace cellbench
