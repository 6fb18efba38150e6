// Recorded files as a learned method sees them. All of it throws InputError.
#pragma once

#include "estimators/learned/trained_model.h"
#include "formats/capacity_table.h"
#include "formats/series_reader.h"

namespace cellbench {

/// One cell of a dataset.
struct DatasetCell {
  std::string name;
  std::string path;
  std::vector<ReferenceCapacity> references;
};

/// A dataset is a folder with `capacity.csv`, and a file for each cell that is named after it.
std::vector<DatasetCell> list_dataset(const std::string& folder, std::vector<std::string>& warnings);

/// The step or the discharge that measured a reference is withheld, as a live checkpoint is. A reference that names
/// only its cycle counts as measured at the end of that cycle, if the file has cycle numbers. With neither those nor
/// references, each observation counts as a cycle.
ObservedCell observe_file(SeriesReader& reader, const std::vector<ReferenceCapacity>& references, const Method& method,
                          const ModelCard& card);

}  // namespace cellbench
