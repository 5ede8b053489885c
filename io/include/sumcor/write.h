// Writing results. A file appears whole or not at all.
#ifndef SUMCOR_WRITE_H_
#define SUMCOR_WRITE_H_

#include <string>
#include <vector>

#include <absl/status/status.h>

#include "sumcor/table.h"
#include "sumcor/view.h"

namespace sumcor {

// Fails early if the file could not be written.
absl::Status CheckWritable(const std::string& path);
// As scipy.sparse.save_npz writes it, uncompressed.
absl::Status WriteNpz(const std::string& path, const SparseMatrix& matrix);
// Checks the extension: .npy, .csv, .tsv, or .rnk for a ranked list with no header.
// The path "-" means CSV on standard output.
absl::Status CheckMatrixPath(const std::string& path);

// CSV and TSV have a header, and a first column `row_title` that holds the IDs, or row numbers from
// 1 if there are none.
absl::Status WriteMatrix(const std::string& path, const Table& table, const std::string& row_title);

// "component1" and so on.
std::vector<std::string> ComponentNames(std::int64_t count);

}  // namespace sumcor

#endif  // SUMCOR_WRITE_H_
