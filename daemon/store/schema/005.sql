-- The extremes of each sixteenth of a block's time, encoded as samples are. NULL for a block from before this version.
ALTER TABLE sample_blocks ADD COLUMN parts BLOB;

-- Runs that have rows in other tables but none in `runs`, because they are being deleted or restored. Those that a
-- crash leaves here are cleared away.
CREATE TABLE discarded_runs (
  id INTEGER PRIMARY KEY
);
