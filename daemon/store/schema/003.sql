-- Online impedance and differential voltage.
ALTER TABLE runs ADD COLUMN voltage_filter_s REAL NOT NULL DEFAULT 0;
ALTER TABLE runs ADD COLUMN voltage_delay_s REAL NOT NULL DEFAULT 0;
ALTER TABLE steps ADD COLUMN start_soc_pct REAL;

-- `float_points` holds five little-endian float32 a point: frequency, real and imaginary part, uncertainty, valid.
CREATE TABLE online_spectra (
  run_id INTEGER NOT NULL,
  start_s REAL NOT NULL,
  end_s REAL NOT NULL,
  soc_pct REAL,
  temperature_c REAL,
  mean_current_a REAL,
  rms_current_a REAL,
  regenerating INTEGER NOT NULL,
  large_signal INTEGER NOT NULL,
  float_points BLOB NOT NULL,
  PRIMARY KEY (run_id, start_s)
);

-- One charge or discharge, named by its first step.
CREATE TABLE dva (
  run_id INTEGER NOT NULL,
  step INTEGER NOT NULL,
  cycle INTEGER NOT NULL,
  checkpoint INTEGER NOT NULL,
  start_s REAL NOT NULL,
  peak_soc_pct REAL,
  result TEXT NOT NULL,
  PRIMARY KEY (run_id, step)
);
