-- Schema version 1. A released file here never changes: a change is a new file, which upgrades from the one before.

CREATE TABLE runs (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL,
  channel TEXT NOT NULL,
  source TEXT NOT NULL, -- instrument, simulated or replay
  cell TEXT NOT NULL,
  cell_id TEXT NOT NULL,
  cell_definition TEXT NOT NULL,
  rated_ah REAL NOT NULL,
  series_count REAL NOT NULL,
  software_version TEXT NOT NULL,
  created_utc_s REAL NOT NULL,
  start_at_utc_s REAL,
  state TEXT NOT NULL DEFAULT 'queued',
  reason TEXT NOT NULL DEFAULT '',
  cycles INTEGER NOT NULL DEFAULT 0,
  duration_s REAL NOT NULL DEFAULT 0,
  sample_count INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX runs_of_cell ON runs (cell_id);

CREATE TABLE cells (
  id TEXT PRIMARY KEY,
  type TEXT NOT NULL,
  definition TEXT NOT NULL,
  notes TEXT NOT NULL,
  registered_utc_s REAL NOT NULL
);

CREATE TABLE protocol_versions (
  run_id INTEGER NOT NULL,
  version INTEGER NOT NULL,
  utc_s REAL NOT NULL,
  protocol TEXT NOT NULL,
  parameters TEXT NOT NULL,
  files TEXT NOT NULL,
  abilities TEXT NOT NULL,
  PRIMARY KEY (run_id, version)
);

CREATE TABLE steps (
  run_id INTEGER NOT NULL,
  number INTEGER NOT NULL,
  cycle INTEGER NOT NULL,
  in_cycle INTEGER NOT NULL,
  checkpoint INTEGER NOT NULL,
  type TEXT NOT NULL,
  text TEXT NOT NULL,
  path TEXT NOT NULL,
  load TEXT NOT NULL,
  chamber_c REAL,
  first_sample INTEGER NOT NULL,
  start_s REAL NOT NULL,
  end_s REAL NOT NULL,
  duration_s REAL NOT NULL,
  charge_ah REAL NOT NULL,
  discharge_ah REAL NOT NULL,
  charge_wh REAL NOT NULL,
  discharge_wh REAL NOT NULL,
  gap_ah REAL NOT NULL,
  clamped_wh REAL NOT NULL,
  distance_km REAL,
  start_voltage_v REAL,
  end_voltage_v REAL,
  max_temperature_c REAL,
  ended_by TEXT NOT NULL,
  interrupted INTEGER NOT NULL,
  PRIMARY KEY (run_id, number)
) WITHOUT ROWID;
CREATE INDEX steps_by_sample ON steps (run_id, first_sample);

CREATE VIEW cycles AS
SELECT run_id, cycle, min(start_s) AS start_s, max(end_s) AS end_s, sum(duration_s) AS duration_s,
  sum(charge_ah) AS charge_ah, sum(discharge_ah) AS discharge_ah,
  sum(charge_wh) AS charge_wh, sum(discharge_wh) AS discharge_wh,
  sum(discharge_ah) / sum(charge_ah) AS coulombic_efficiency,
  sum(discharge_wh) / sum(charge_wh) AS energy_efficiency,
  sum(gap_ah) AS gap_ah, max(max_temperature_c) AS max_temperature_c, max(interrupted) AS interrupted
FROM steps WHERE in_cycle GROUP BY run_id, cycle;

CREATE TABLE checkpoints (
  run_id INTEGER NOT NULL,
  number INTEGER NOT NULL,
  kind TEXT NOT NULL,
  cycle INTEGER NOT NULL,
  start_s REAL NOT NULL,
  end_s REAL NOT NULL,
  capacity_ah REAL,
  energy_wh REAL,
  resistance_ohm REAL,
  soc_pct REAL,
  temperature_c REAL,
  points TEXT NOT NULL,
  flag TEXT NOT NULL,
  PRIMARY KEY (run_id, number)
);

CREATE TABLE estimates (
  id INTEGER PRIMARY KEY,
  run_id INTEGER NOT NULL,
  estimator TEXT NOT NULL,
  time_s REAL NOT NULL,
  cycle INTEGER NOT NULL,
  capacity_ah REAL,
  uncertainty_ah REAL,
  note TEXT NOT NULL,
  details TEXT NOT NULL
);
CREATE INDEX estimates_of_run ON estimates (run_id);

CREATE TABLE events (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  run_id INTEGER NOT NULL, -- 0 if it belongs to no run
  source TEXT NOT NULL, -- a channel or a device; empty for the daemon itself
  utc_s REAL NOT NULL,
  time_s REAL,
  severity TEXT NOT NULL,
  kind TEXT NOT NULL,
  message TEXT NOT NULL,
  details TEXT NOT NULL
);
CREATE INDEX events_of_run ON events (run_id);

CREATE TABLE gaps (
  run_id INTEGER NOT NULL,
  start_s REAL NOT NULL,
  end_s REAL NOT NULL,
  cause TEXT NOT NULL,
  estimated_ah REAL NOT NULL
);
CREATE INDEX gaps_of_run ON gaps (run_id);

-- From time_s on, until the next row, UTC runs with the run's time.
CREATE TABLE clock_anchors (
  run_id INTEGER NOT NULL,
  time_s REAL NOT NULL,
  utc_s REAL NOT NULL,
  PRIMARY KEY (run_id, time_s)
) WITHOUT ROWID;

CREATE TABLE sample_journal (
  run_id INTEGER NOT NULL,
  first_sample INTEGER NOT NULL,
  data BLOB NOT NULL,
  PRIMARY KEY (run_id, first_sample)
) WITHOUT ROWID;

CREATE TABLE sample_data (
  id INTEGER PRIMARY KEY,
  data BLOB NOT NULL
);

CREATE TABLE sample_blocks (
  run_id INTEGER NOT NULL,
  first_sample INTEGER NOT NULL,
  count INTEGER NOT NULL,
  data_id INTEGER NOT NULL,
  start_s REAL NOT NULL,
  end_s REAL NOT NULL,
  min_voltage_v REAL, max_voltage_v REAL,
  min_current_a REAL, max_current_a REAL,
  min_temperature_c REAL, max_temperature_c REAL,
  min_ambient_c REAL, max_ambient_c REAL,
  PRIMARY KEY (run_id, first_sample)
) WITHOUT ROWID;
CREATE INDEX sample_blocks_by_time ON sample_blocks (run_id, end_s);

-- What resuming needs, as JSON: "run/ID", "analysis/ID" and "channel/NAME".
CREATE TABLE saved_states (
  key TEXT PRIMARY KEY,
  state TEXT NOT NULL
);

CREATE TABLE alert_outbox (
  id INTEGER PRIMARY KEY,
  event_id INTEGER NOT NULL,
  target TEXT NOT NULL
);
