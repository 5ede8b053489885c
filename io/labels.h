// Labels for samples, such as a diagnosis, to colour plots by.
#ifndef SUMCOR_IO_LABELS_H_
#define SUMCOR_IO_LABELS_H_

#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "core/model/model.h"
#include "io/base/file.h"

namespace sumcor {

struct Labels {
  std::string title;
  std::vector<std::string> values;  // One for each sampled row; empty where the file has none.
  bool by_position = false;         // Though the samples have IDs.
};

// A table or workbook of IDs and labels, or one label a line in the order of the first view's rows.
// An empty `column` means the first beside the IDs.
absl::StatusOr<Labels> ParseLabels(const Bytes& bytes, const std::string& column,
                                   const ScoreSample& sample);

}  // namespace sumcor

#endif  // SUMCOR_IO_LABELS_H_
