-- What a BMS and extra thermometers said. `float_values` holds a little-endian float32 for each name of its set.
CREATE TABLE signal_sets (
  id INTEGER PRIMARY KEY,
  names TEXT NOT NULL UNIQUE
);

CREATE TABLE signals (
  id INTEGER PRIMARY KEY,
  run_id INTEGER NOT NULL,
  time_s REAL NOT NULL,
  set_id INTEGER NOT NULL,
  float_values BLOB NOT NULL
);
CREATE INDEX signals_of_run ON signals (run_id);
