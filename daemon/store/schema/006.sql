-- Who may use the API. No password, token or cookie is stored, only its hash.
CREATE TABLE users (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL,
  role TEXT NOT NULL, -- viewer, operator or admin
  password_hash TEXT NOT NULL,
  created_utc_s REAL NOT NULL,
  last_sign_in_utc_s REAL
);

CREATE TABLE tokens (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL,
  role TEXT NOT NULL,
  digest TEXT NOT NULL,
  created_utc_s REAL NOT NULL,
  created_by TEXT NOT NULL,
  expires_utc_s REAL,
  last_used_utc_s REAL
);

-- `credential` is the digest of the token, or of the password's hash, that opened it. A session ends with that.
CREATE TABLE sessions (
  digest TEXT PRIMARY KEY,
  credential TEXT NOT NULL,
  expires_utc_s REAL NOT NULL
);

CREATE TABLE audit (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  utc_s REAL NOT NULL,
  who TEXT NOT NULL,
  address TEXT NOT NULL,
  route TEXT NOT NULL,
  subject TEXT NOT NULL,
  status INTEGER NOT NULL,
  detail TEXT NOT NULL
);

-- Idempotency keys. They outlive their runs and stay out of archives, so the column is not named run_id.
CREATE TABLE start_keys (
  who TEXT NOT NULL,
  key TEXT NOT NULL,
  request_digest TEXT NOT NULL,
  started_run INTEGER NOT NULL,
  PRIMARY KEY (who, key)
) WITHOUT ROWID;
