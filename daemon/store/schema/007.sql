-- The library of protocols. Nothing in it is ever deleted, and a version never changes.
CREATE TABLE library_protocols (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  example TEXT UNIQUE, -- the shipped file that it started as
  latest_version INTEGER NOT NULL DEFAULT 0,
  archived INTEGER NOT NULL DEFAULT 0
);

CREATE TABLE library_versions (
  protocol_id INTEGER NOT NULL,
  version INTEGER NOT NULL,
  name TEXT NOT NULL,
  description TEXT NOT NULL,
  author TEXT NOT NULL,
  saved_utc_s REAL NOT NULL,
  note TEXT NOT NULL,
  attachments TEXT NOT NULL, -- a JSON list of names and digests
  text TEXT NOT NULL,
  PRIMARY KEY (protocol_id, version)
);

-- Each content once, however many versions hold it.
CREATE TABLE attachments (
  digest TEXT PRIMARY KEY,
  uploaded_utc_s REAL NOT NULL,
  is_held INTEGER NOT NULL DEFAULT 0,
  content TEXT NOT NULL
);

-- A row travels in its run's archive, and the library does not. So it is a label, not a reference: it names a version of
-- this library only if `saved_utc_s` is the same too.
CREATE TABLE run_origins (
  run_id INTEGER NOT NULL,
  library_number INTEGER NOT NULL,
  version INTEGER NOT NULL,
  name TEXT NOT NULL,
  saved_utc_s REAL NOT NULL,
  PRIMARY KEY (run_id)
) WITHOUT ROWID;
