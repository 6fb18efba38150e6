#pragma once

#include "core/cell.h"
#include "daemon/store/runs.h"
#include "daemon/store/store.h"
#include "formats/capacity_table.h"
#include "formats/series_reader.h"

namespace cellbench {

/// The row for a file's run, with no cell type.
RunRow run_to_replay(const std::string& name, double rated_ah, double utc_s);
/// With that type's rating.
void set_cell_type(RunRow& run, const CellType& cell);

/// Stores a recorded file as a run, with its reference capacities as checkpoints, and analyses it as a live run is.
/// The samples that measured a capacity are marked as its checkpoint's, and so are kept from the estimators: the step
/// that the reference names; else the discharge that starts at its time; else the whole of its cycle.
/// Returns the run's id. Throws InputError.
int64_t replay(SeriesReader& reader, const std::vector<ReferenceCapacity>& references, const RunRow& run, Store& store,
               std::vector<std::string>& warnings);

}  // namespace cellbench
