#include "daemon/store/database.h"

#include <sqlite3.h>

#include "core/json.h"

namespace cellbench {
namespace {

[[noreturn]] void throw_error(sqlite3* handle) {
  const int code = sqlite3_errcode(handle);
  throw StoreError(sqlite3_errmsg(handle), code == SQLITE_CORRUPT || code == SQLITE_NOTADB);
}

void check(sqlite3_stmt* statement, int code) {
  if (code != SQLITE_OK) throw_error(sqlite3_db_handle(statement));
}

}  // namespace

Rows::~Rows() { sqlite3_reset(statement_); }

bool Rows::next() {
  const int code = sqlite3_step(statement_);
  if (code != SQLITE_ROW && code != SQLITE_DONE) throw_error(sqlite3_db_handle(statement_));
  return code == SQLITE_ROW;
}

int64_t Rows::integer(int column) const { return sqlite3_column_int64(statement_, column); }

double Rows::real(int column) const {
  return sqlite3_column_type(statement_, column) == SQLITE_NULL ? kUnknown : sqlite3_column_double(statement_, column);
}

std::string_view Rows::bytes(int column) const {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(statement_, column));
  return data != nullptr ? std::string_view(data, static_cast<size_t>(sqlite3_column_bytes(statement_, column))) : "";
}

std::vector<SqlValue> Rows::values() const {
  std::vector<SqlValue> all;
  for (int column = 0; column < sqlite3_column_count(statement_); ++column) {
    SqlValue& value = all.emplace_back();
    const int type = sqlite3_column_type(statement_, column);
    if (type == SQLITE_INTEGER) value = {.type = SqlValue::Type::integer, .integer = integer(column)};
    if (type == SQLITE_FLOAT) value = {.type = SqlValue::Type::real, .real = real(column)};
    if (type == SQLITE_TEXT) value = {.type = SqlValue::Type::text, .bytes = bytes(column)};
    if (type == SQLITE_BLOB) value = {.type = SqlValue::Type::blob, .bytes = bytes(column)};
  }
  return all;
}

Json Rows::to_json() {
  Json list = Json::array();
  while (next()) {
    Json& object = list.emplace_back(Json::object());
    for (int column = 0; column < sqlite3_column_count(statement_); ++column) {
      const std::string name = sqlite3_column_name(statement_, column);
      Json& value = object[name.substr(0, name.find(':'))];
      const int type = sqlite3_column_type(statement_, column);
      if (name.ends_with(":json")) {
        if (!bytes(column).empty()) value = Json::parse(bytes(column));
      } else if (name.ends_with(":bool")) {
        value = integer(column) != 0;
      } else if (type == SQLITE_INTEGER) {
        value = integer(column);
      } else if (type == SQLITE_FLOAT) {
        value = real(column);
      } else if (type != SQLITE_NULL) {
        value = text(column);
      }
    }
  }
  return list;
}

void Rows::bind(int index, int64_t value) { check(statement_, sqlite3_bind_int64(statement_, index, value)); }

void Rows::bind(int index, double value) { check(statement_, sqlite3_bind_double(statement_, index, value)); }

void Rows::bind(int index, const std::string& value) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): SQLITE_TRANSIENT is such a cast.
  check(statement_, sqlite3_bind_text64(statement_, index, value.data(), value.size(), SQLITE_TRANSIENT, SQLITE_UTF8));
}

void Rows::bind(int index, Blob value) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): as above.
  check(statement_, sqlite3_bind_blob64(statement_, index, value.bytes.data(), value.bytes.size(), SQLITE_TRANSIENT));
}

void Rows::bind(int index, const SqlValue& value) {
  switch (value.type) {
    case SqlValue::Type::null:
      return check(statement_, sqlite3_bind_null(statement_, index));
    case SqlValue::Type::integer:
      return bind(index, value.integer);
    case SqlValue::Type::real:
      return bind(index, value.real);
    case SqlValue::Type::text:
      return bind(index, std::string(value.bytes));
    case SqlValue::Type::blob:
      return bind(index, Blob{value.bytes});
  }
}

Database::Database(const std::string& path, Access access, const std::string& vfs) {
  const int flags = access == Access::read ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE;
  if (sqlite3_open_v2(path.c_str(), &handle_, flags | SQLITE_OPEN_NOMUTEX, vfs.empty() ? nullptr : vfs.c_str()) !=
      SQLITE_OK) {
    const std::string message = sqlite3_errmsg(handle_);
    sqlite3_close(handle_);
    throw StoreError(message, false);
  }
  sqlite3_busy_timeout(handle_, 5000);
}

Database::~Database() {
  for (const auto& entry : statements_) sqlite3_finalize(entry.second);
  sqlite3_close(handle_);
}

sqlite3_stmt* Database::prepare(std::string_view sql) {
  if (const auto found = statements_.find(sql); found != statements_.end()) return found->second;
  sqlite3_stmt* statement = nullptr;
  if (sqlite3_prepare_v2(handle_, sql.data(), static_cast<int>(sql.size()), &statement, nullptr) != SQLITE_OK) {
    throw_error(handle_);
  }
  return statements_[std::string(sql)] = statement;
}

void Database::run_with(std::string_view sql, std::span<const SqlValue> values) {
  Rows rows(prepare(sql));
  int index = 0;
  for (const SqlValue& value : values) rows.bind(++index, value);
  while (rows.next()) {
  }
}

void Database::run_script(const std::string& sql) {
  if (sqlite3_exec(handle_, sql.c_str(), nullptr, nullptr, nullptr) != SQLITE_OK) throw_error(handle_);
}

void Database::roll_back() noexcept {
  if (sqlite3_get_autocommit(handle_) == 0) sqlite3_exec(handle_, "ROLLBACK", nullptr, nullptr, nullptr);
}

void Database::leave_untouched() { sqlite3_db_config(handle_, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr); }

}  // namespace cellbench
