-- Learned models, and the jobs that train them. `card` is the model file without its weights.
CREATE TABLE models (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  estimator TEXT NOT NULL,
  cell TEXT NOT NULL,
  created_utc_s REAL NOT NULL,
  card TEXT NOT NULL,
  file TEXT NOT NULL
);

CREATE TABLE trainings (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  created_utc_s REAL NOT NULL,
  request TEXT NOT NULL,
  state TEXT NOT NULL DEFAULT 'queued', -- queued, running, completed, failed or cancelled
  reason TEXT NOT NULL DEFAULT '',
  model_id INTEGER
);
