// Writes JSON straight to text. A channel saves its state several times a second on its control thread, where building
// a tree first costs far more.
#pragma once

#include <fmt/compile.h>

#include <algorithm>
#include <ranges>

#include "core/json.h"

namespace cellbench {

/// An object, a member at a time. Values come out as `to_text` would give them, apart from order and spelling.
class JsonText {
 public:
  /// Text that is JSON already.
  struct Verbatim {
    std::string_view text;
  };

  JsonText() { text_.reserve(kUsualBytes); }

  /// `key` is one of the program's own, and needs no escapes.
  template <class T>
  JsonText& add(std::string_view key, const T& value) {
    text_ += '"';
    text_ += key;
    text_ += "\":";
    put(value);
    text_ += ',';
    return *this;
  }

  /// Each field that CELLBENCH_JSON lists for it.
  template <class T>
  JsonText& add_fields(const T& object) {
    for_each_field(object, [this](std::string_view key, const auto& value) { add(key, value); });
    return *this;
  }

  std::string finish() {
    close('}');
    return std::move(text_);
  }

 private:
  static constexpr size_t kUsualBytes = 4000;

  void close(char bracket) {
    if (text_.back() == ',') text_.pop_back();
    text_ += bracket;
  }

  void put(Verbatim value) { text_ += value.text; }
  void put(bool value) { text_ += value ? "true" : "false"; }

  void put(const std::string& value) {
    const auto is_plain = [](unsigned char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; };
    if (!std::ranges::all_of(value, is_plain)) return put(Verbatim{to_text(value)});
    text_ += '"';
    text_ += value;
    text_ += '"';
  }

  template <class T>
  void put(const T& value) {
    if constexpr (std::is_arithmetic_v<T>) {
      char digits[32];
      if (!std::isfinite(value)) return put(Verbatim{"null"});
      text_.append(digits, fmt::format_to(digits, FMT_COMPILE("{}"), value));
    } else if constexpr (std::is_enum_v<T>) {
      put(Json(value).template get_ref<const std::string&>());
    } else if constexpr (requires { typename T::mapped_type; }) {
      text_ += '{';
      for (const auto& [key, member] : value) {
        put(key);
        text_ += ':';
        put(member);
        text_ += ',';
      }
      close('}');
    } else if constexpr (std::ranges::range<T>) {
      text_ += '[';
      for (const auto& item : value) {
        put(item);
        text_ += ',';
      }
      close(']');
    } else {
      text_ += '{';
      add_fields(value);
      close('}');
    }
  }

  std::string text_ = "{";
};

}  // namespace cellbench
