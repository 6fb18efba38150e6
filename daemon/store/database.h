// A thin layer over SQLite: cached statements, bound values and exceptions.
#pragma once

#include <cstdint>
#include <map>
#include <nlohmann/json_fwd.hpp>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

struct sqlite3;
struct sqlite3_stmt;

namespace cellbench {

class StoreError : public std::runtime_error {
 public:
  StoreError(const std::string& message, bool is_damage) : std::runtime_error(message), damaged(is_damage) {}
  bool damaged;
};

struct Blob {
  std::string_view bytes;
};

/// A value of any column, for code that learns the columns from the schema. It does not own its bytes.
struct SqlValue {
  enum class Type { null, integer, real, text, blob };
  Type type = Type::null;
  int64_t integer = 0;
  double real = 0;
  std::string_view bytes;
};

/// A statement being run. NaN is stored as NULL, and NULL reads as NaN, 0 or empty.
class Rows {
 public:
  explicit Rows(sqlite3_stmt* statement) : statement_(statement) {}
  Rows(Rows&& other) noexcept : statement_(other.statement_) { other.statement_ = nullptr; }
  Rows& operator=(Rows&&) = delete;
  ~Rows();

  bool next();
  int64_t integer(int column) const;
  double real(int column) const;
  /// Lasts until the next row.
  std::string_view bytes(int column) const;
  std::string text(int column) const { return std::string(bytes(column)); }
  /// Every column. They last until the next row.
  std::vector<SqlValue> values() const;
  /// All remaining rows as objects keyed by column name. A column named "x:json" or "x:bool" is converted.
  nlohmann::json to_json();

 private:
  friend class Database;
  void bind(int index, int64_t value);
  void bind(int index, int value) { bind(index, int64_t{value}); }
  void bind(int index, bool value) { bind(index, int64_t{value ? 1 : 0}); }
  void bind(int index, double value);
  void bind(int index, const std::string& value);
  void bind(int index, const char* value) { bind(index, std::string(value)); }
  void bind(int index, Blob value);
  void bind(int index, const SqlValue& value);

  sqlite3_stmt* statement_;
};

/// One connection, for one thread at a time.
class Database {
 public:
  enum class Access { read, write };

  /// `vfs` names a SQLite file system to use instead of the real one.
  Database(const std::string& path, Access access, const std::string& vfs = {});
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database();

  /// Values only ever reach SQL by binding.
  template <class... Values>
  Rows query(std::string_view sql, const Values&... values) {
    Rows rows(prepare(sql));
    [[maybe_unused]] int index = 0;
    (rows.bind(++index, values), ...);
    return rows;
  }

  template <class... Values>
  void run(std::string_view sql, const Values&... values) {
    for (Rows rows = query(sql, values...); rows.next();) {
    }
  }

  /// The first column of the first row, or 0.
  template <class... Values>
  int64_t integer(std::string_view sql, const Values&... values) {
    Rows rows = query(sql, values...);
    return rows.next() ? rows.integer(0) : 0;
  }

  void run_with(std::string_view sql, std::span<const SqlValue> values);
  void run_script(const std::string& sql);
  void roll_back() noexcept;
  /// Closing then leaves the files exactly as they are.
  void leave_untouched();

 private:
  sqlite3_stmt* prepare(std::string_view sql);

  sqlite3* handle_ = nullptr;
  std::map<std::string, sqlite3_stmt*, std::less<>> statements_;
};

}  // namespace cellbench
