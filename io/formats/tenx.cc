// 10x Genomics folders: matrix.mtx, with cells in columns, beside its barcodes and features.
#include <algorithm>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/data/subset.h"
#include "io/base/encoding.h"
#include "io/base/reader_checks.h"
#include "io/formats/registry.h"

namespace sumcor {
namespace {

using Rows = std::vector<std::vector<std::string>>;

absl::StatusOr<Rows> ReadList(const Container& matrix, const std::vector<std::string>& names,
                              std::int64_t count) {
  // GEO puts the sample's name before each file's.
  const std::string prefix = matrix.path.substr(0, matrix.path.rfind("matrix.mtx"));
  for (const std::string& name : names) {
    const absl::StatusOr<Bytes> bytes = matrix.read(prefix + name);
    if (!bytes.ok()) continue;
    const absl::StatusOr<std::string> text = DecodeList(bytes);
    RETURN_IF_ERROR(At(name, text.status()));
    Rows rows;
    for (const std::string_view line : Split(Trim(*text), '\n')) {
      const std::vector<std::string_view> cells = Split(line, '\t');
      rows.emplace_back(cells.begin(), cells.end());
    }
    if (std::ssize(rows) == count) return rows;
    return BadInput("{} has {}, but the matrix has {}. Use the files of one run", name,
                    Count(std::ssize(rows), "line"), count);
  }
  return BadInput("there is no {} beside it. Keep a run's three files together", names[0]);
}

// "Gene Expression" becomes "gene_expression".
std::string Slug(const std::string& type) {
  std::string slug = AsciiLower(Trim(type));
  std::replace(slug.begin(), slug.end(), ' ', '_');
  return slug;
}

}  // namespace

absl::StatusOr<std::vector<View>> SplitByFeatureType(const View& cells,
                                                     const std::vector<std::string>& types,
                                                     const ReadOptions& options) {
  if (std::ssize(types) != cells.cols() || types.size() != cells.feature_names.size()) {
    return BadInput("its list of features does not match its matrix. Copy it again");
  }
  constexpr std::size_t kMaxTypes = 64;
  std::vector<std::string> names;
  for (const std::string& type : types) {
    if (std::find(names.begin(), names.end(), Slug(type)) == names.end())
      names.push_back(Slug(type));
    if (names.size() > kMaxTypes)
      return BadInput("it has more than {} feature types. Check the third column of its features",
                      kMaxTypes);
  }
  ReadOptions asked = options;
  asked.variable = Slug(options.variable);
  if (!asked.variable.empty() || std::count(names.begin(), names.end(), asked.name) > 0) {
    ASSIGN_OR_RETURN(const std::string name, ChooseVariable(names, asked));
    names = {name};
  }
  std::vector<View> views;
  for (const std::string& name : names) {
    std::vector<std::int64_t> columns;
    for (std::int64_t c = 0; c < std::ssize(types); ++c) {
      if (Slug(types[c]) == name) columns.push_back(c);
    }
    views.push_back(SelectColumns(cells, columns));
    views.back().name = name;
  }
  return views;
}

absl::StatusOr<std::vector<View>> ReadTenX(const Container& file, const ReadOptions& options) {
  ASSIGN_OR_RETURN(View genes, ReadMatrixMarket(file.bytes, options));
  View cells = Transposed(std::move(genes));
  cells.reading = {};
  ASSIGN_OR_RETURN(const Rows barcodes,
                   ReadList(file, {"barcodes.tsv", "barcodes.tsv.gz"}, cells.rows()));
  ASSIGN_OR_RETURN(const Rows features,
                   ReadList(file, {"features.tsv", "features.tsv.gz", "genes.tsv", "genes.tsv.gz"},
                            cells.cols()));
  for (const auto& row : barcodes) cells.row_ids.push_back(row[0]);
  cells.origin.ids = "its barcodes";
  std::vector<std::string> types;
  for (const auto& row : features) {
    cells.feature_names.push_back(row[row.size() > 1 ? 1 : 0]);
    types.push_back(row.size() > 2 ? row[2] : "Gene Expression");
  }
  return SplitByFeatureType(cells, types, options);
}

}  // namespace sumcor
