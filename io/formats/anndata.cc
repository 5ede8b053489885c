// AnnData's .h5ad, MuData's .h5mu, and Cell Ranger's .h5.
#include <algorithm>
#include <cmath>
#include <map>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/sparse_matrix.h"
#include "core/data/view_checks.h"
#include "core/matching/id_columns.h"
#include "io/base/reader_checks.h"
#include "io/formats/hdf5_file.h"
#include "io/formats/registry.h"
#include "sumcor/categories.h"

namespace sumcor {
namespace {

absl::StatusOr<SparseMatrix> ReadCompressed(const Hdf5File& file, const std::string& group,
                                            std::int64_t outer, std::int64_t inner) {
  SparseMatrix matrix{outer, inner, {}, {}, {}};
  ASSIGN_OR_RETURN(matrix.values, file.Numbers<double>(group + "/data"));
  RETURN_IF_ERROR(CheckSparseShape(outer, inner, std::ssize(matrix.values)));
  ASSIGN_OR_RETURN(matrix.row_starts, file.Numbers<std::int64_t>(group + "/indptr"));
  ASSIGN_OR_RETURN(matrix.columns, file.Numbers<std::int32_t>(group + "/indices"));
  RETURN_IF_ERROR(CheckStructure(matrix));
  return matrix;
}

absl::StatusOr<View> ReadMatrix(const Hdf5File& file, const std::string& object, Spill* spill) {
  const bool dense = !file.IsGroup(object);
  // Before anndata 0.7, the attributes were h5sparse's.
  const std::string old_encoding = file.TextAttribute(object, "h5sparse_format");
  const std::vector<std::int64_t> shape =
      dense ? file.Shape(object)
            : file.IntegerAttribute(object, old_encoding.empty() ? "shape" : "h5sparse_shape");
  const std::string encoding =
      old_encoding.empty() ? file.TextAttribute(object, "encoding-type") : old_encoding + "_matrix";
  if (shape.size() != 2 || (!dense && encoding != "csr_matrix" && encoding != "csc_matrix")) {
    return BadInput("{} is not a matrix. Choose another ‹--variable›, or write the file again",
                    Quote(object));
  }
  if (dense) {
    ASSIGN_OR_RETURN(const Array<double> values, file.Numbers<double>(object));
    return View{"", DenseMatrix{shape[0], shape[1], values}};
  }
  const bool by_column = encoding == "csc_matrix";
  ASSIGN_OR_RETURN(std::optional<PackedEntries> entries,
                   spill == nullptr || by_column ? std::nullopt : file.Entries(object, *spill));
  if (entries) {
    const std::int64_t count = (entries->columns - entries->values) /
                               static_cast<std::int64_t>(BytesOfType(entries->type));
    RETURN_IF_ERROR(CheckSparseShape(shape[0], shape[1], count));
    ASSIGN_OR_RETURN(Array<std::int64_t> starts, file.Numbers<std::int64_t>(object + "/indptr"));
    return View{
        "", Packed({shape[0], shape[1], std::move(starts), {}, {}}, *std::move(entries), count)};
  }
  ASSIGN_OR_RETURN(const SparseMatrix matrix, ReadCompressed(file, object, shape[by_column ? 1 : 0],
                                                             shape[by_column ? 0 : 1]));
  return View{"", by_column ? Transposed(matrix) : matrix};
}

// The index of a data frame, or nothing if there is no such frame.
absl::StatusOr<std::vector<std::string>> ReadIndex(const Hdf5File& file, const std::string& frame) {
  if (!file.Has(frame)) return std::vector<std::string>();
  // Before anndata 0.7, a frame was an array of records, which began with the index.
  if (const std::vector<std::string> fields = file.Fields(frame); !fields.empty())
    return file.Strings(
        frame, std::count(fields.begin(), fields.end(), "index") > 0 ? "index" : fields[0]);
  std::string column = file.TextAttribute(frame, "_index");
  if (column.empty()) column = file.Has(frame + "/index") ? "index" : "_index";
  const std::string index = frame + "/" + column;
  if (!file.Has(index) && file.Members(frame).empty()) return std::vector<std::string>();
  if (!file.Has(index + "/codes"))
    return file.Strings(file.IsGroup(index) ? index + "/values" : index);
  ASSIGN_OR_RETURN(const std::vector<std::string> categories, file.Strings(index + "/categories"));
  ASSIGN_OR_RETURN(const Array<std::int64_t> codes, file.Numbers<std::int64_t>(index + "/codes"));
  std::vector<std::string> names;
  for (const std::int64_t code : codes)
    names.push_back(code >= 0 && code < std::ssize(categories) ? categories[code] : "");
  return names;
}

// They may be of any type.
absl::StatusOr<std::vector<std::string>> ReadLevels(const Hdf5File& file, const std::string& path) {
  absl::StatusOr<std::vector<std::string>> texts =
      file.Strings(file.IsGroup(path) ? path + "/values" : path);
  if (texts.ok() || file.HoldsText(path)) return texts;
  ASSIGN_OR_RETURN(const Array<double> numbers, file.Numbers<double>(path));
  return IdsOf({std::ssize(numbers), 1, numbers}, 0);
}

struct FrameColumn {
  std::vector<double> values;
  std::optional<std::vector<std::string>> labels;  // If the values are indices into these.
};

absl::StatusOr<FrameColumn> ReadFrameColumn(const Hdf5File& file, const std::string& frame,
                                            const std::string& name) {
  const std::string path = frame + "/" + name;
  const std::string old_levels = frame + "/__categories/" + name;
  const bool coded = file.Has(path + "/codes");
  const std::string values = coded ? path + "/codes" : file.IsGroup(path) ? path + "/values" : path;
  if (file.HoldsText(values)) {
    return BadInput(
        "column {} of {} holds text. Leave it out with ‹--drop-column {}›, or make it a category",
        Quote(name), Quote(frame), Quote(name));
  }
  ASSIGN_OR_RETURN(const Array<double> numbers, file.Numbers<double>(values));
  FrameColumn column{{numbers.begin(), numbers.end()}, std::nullopt};
  if (coded || file.Has(old_levels)) {
    ASSIGN_OR_RETURN(column.labels, ReadLevels(file, coded ? path + "/categories" : old_levels));
    std::replace(column.values.begin(), column.values.end(), -1.0, std::nan(""));
  }
  if (file.Has(path + "/mask")) {
    ASSIGN_OR_RETURN(const Array<double> mask, file.Numbers<double>(path + "/mask"));
    for (std::size_t r = 0; r < std::min(mask.size(), numbers.size()); ++r) {
      if (mask[r] != 0) column.values[r] = NAN;
    }
  }
  return column;
}

absl::StatusOr<View> ReadFrame(const Hdf5File& file, const std::string& frame,
                               const ReadOptions& options) {
  View view;
  std::vector<double> by_column;
  std::map<std::int64_t, std::vector<std::string>> labels;
  for (const std::string& name : file.TextsAttribute(frame, "column-order")) {
    if (std::count(options.drop_columns.begin(), options.drop_columns.end(), name) > 0) {
      view.reading.dropped_columns.push_back(name);
      continue;
    }
    ASSIGN_OR_RETURN(const FrameColumn column, ReadFrameColumn(file, frame, name));
    if (by_column.size() != column.values.size() * view.feature_names.size())
      return BadInput("the columns of {} differ in length. Write the file again", Quote(frame));
    if (column.labels) labels[std::ssize(view.feature_names)] = *column.labels;
    by_column.insert(by_column.end(), column.values.begin(), column.values.end());
    view.feature_names.push_back(name);
  }
  const std::int64_t cols = std::ssize(view.feature_names);
  const std::int64_t rows = std::ssize(by_column) / std::max<std::int64_t>(1, cols);
  RETURN_IF_ERROR(CheckShape(rows, cols));
  view.data = Transposed(DenseMatrix{cols, rows, std::move(by_column)});
  return EncodeCategories(std::move(view), labels);
}

// `root` ends with a slash; `matrix` is such as "X" or "layers/counts".
absl::StatusOr<View> ReadAnnData(const Hdf5File& file, const std::string& root,
                                 const std::string& matrix, const ReadOptions& options,
                                 Spill& spill) {
  const bool old_raw = matrix == "raw/X" && !file.Has(root + matrix);
  View view;
  if (matrix.starts_with("obsm/") && !file.IsGroup(root + "obsm")) {
    ASSIGN_OR_RETURN(view.data, file.FieldMatrix(root + "obsm", matrix.substr(5)));
  } else if (file.TextAttribute(root + matrix, "encoding-type") == "dataframe") {
    ASSIGN_OR_RETURN(view, ReadFrame(file, root + matrix, options));
  } else {
    ASSIGN_OR_RETURN(view, ReadMatrix(file, root + (old_raw ? "raw.X" : matrix),
                                      options.for_fit ? &spill : nullptr));
  }
  ASSIGN_OR_RETURN(view.row_ids, ReadIndex(file, root + "obs"));
  view.origin.ids = "the index of obs";
  if (matrix.starts_with("obsm/")) return view;
  const char* features = old_raw ? "raw.var" : matrix == "raw/X" ? "raw/var" : "var";
  ASSIGN_OR_RETURN(view.feature_names, ReadIndex(file, root + features));
  return view;
}

// What a user may ask for, with the root and the matrix that each stands for.
using Choices = std::map<std::string, std::pair<std::string, std::string>>;

void AddChoices(const Hdf5File& file, const std::string& root, const std::string& prefix,
                Choices& choices) {
  std::vector<std::string> matrices = {"X", "raw/X"};
  for (const std::string group : {"layers/", "obsm/"}) {
    for (const std::string& member : file.Members(root + group)) matrices.push_back(group + member);
  }
  for (const std::string& matrix : matrices) {
    if (file.Has(root + matrix)) choices[prefix + matrix] = {root, matrix};
  }
  if (file.Has(root + "raw.X")) choices[prefix + "raw/X"] = {root, "raw/X"};
  for (const std::string& field : file.Fields(root + "obsm"))
    choices[fmt::format("{}obsm/{}", prefix, field)] = {root, "obsm/" + field};
}

// Version 3 keeps its matrix in /matrix, and earlier ones in a group for each genome.
absl::StatusOr<std::vector<View>> ReadCellRanger(const Hdf5File& file, const std::string& group,
                                                 const ReadOptions& options) {
  ASSIGN_OR_RETURN(const Array<std::int64_t> shape, file.Numbers<std::int64_t>(group + "/shape"));
  if (shape.size() != 2)
    return BadInput("{}/shape is damaged. Copy the file again", Printable(group));
  View cells;
  ASSIGN_OR_RETURN(cells.data, ReadCompressed(file, group, shape[1], shape[0]));
  ASSIGN_OR_RETURN(cells.row_ids, file.Strings(group + "/barcodes"));
  cells.origin.ids = "its barcodes";
  if (!file.Has(group + "/features")) {
    const char* names = file.Has(group + "/gene_names") ? "/gene_names" : "/genes";
    ASSIGN_OR_RETURN(cells.feature_names, file.Strings(group + names));
    return std::vector{std::move(cells)};
  }
  ASSIGN_OR_RETURN(cells.feature_names, file.Strings(group + "/features/name"));
  ASSIGN_OR_RETURN(const std::vector<std::string> types,
                   file.Strings(group + "/features/feature_type"));
  return SplitByFeatureType(cells, types, options);
}

absl::StatusOr<std::vector<View>> Read(const Hdf5File& file, const ReadOptions& options,
                                       Spill& spill) {
  if (file.Has("/matrix/barcodes")) return ReadCellRanger(file, "/matrix", options);
  std::vector<std::string> genomes = file.Members("/");
  std::erase_if(genomes, [&](const std::string& name) {
    return !file.Has("/" + name + "/barcodes") || !file.Has("/" + name + "/indptr");
  });
  if (!genomes.empty()) {
    ASSIGN_OR_RETURN(const std::string genome, ChooseVariable(genomes, options));
    return ReadCellRanger(file, "/" + genome, options);
  }
  const std::vector<std::string> modalities = file.Members("/mod");
  Choices choices;
  if (modalities.empty()) AddChoices(file, "/", "", choices);
  for (const std::string& modality : modalities) {
    const std::string root = fmt::format("/mod/{}/", modality);
    choices[modality] = {root, "X"};
    AddChoices(file, root, modality + "/", choices);
  }
  std::vector<std::string> names;
  for (const auto& [name, place] : choices) names.push_back(name);
  if (names.empty())
    return BadInput(
        "it is an HDF5 file, but not AnnData, MuData or Cell Ranger's. Save the matrix as .npy");

  ReadOptions asked = options;
  if (choices.contains("layers/" + asked.variable)) asked.variable = "layers/" + asked.variable;
  if (!choices.contains(asked.variable) && choices.contains("obsm/" + asked.variable))
    asked.variable = "obsm/" + asked.variable;
  if (asked.variable.empty() && choices.contains("X")) asked.variable.push_back('X');
  std::vector<std::string> wanted = modalities;
  if (modalities.empty() || !asked.variable.empty() || choices.contains(asked.name)) {
    ASSIGN_OR_RETURN(const std::string name, ChooseVariable(names, asked));
    wanted = {name};
  }
  std::vector<View> views;
  for (const std::string& name : wanted) {
    ASSIGN_OR_RETURN(views.emplace_back(),
                     ReadAnnData(file, choices[name].first, choices[name].second, options, spill));
    views.back().name = name;
  }
  return views;
}

}  // namespace

absl::StatusOr<std::vector<View>> ReadHdf5(const Container& file, const ReadOptions& options) {
  ASSIGN_OR_RETURN(const Library library, Library::Load(SUMCOR_HDF5_SONAME, "libhdf5-103-1"));
  return ReadIsolated(
      file, [&](const std::string& path, Spill& spill) -> absl::StatusOr<std::vector<View>> {
        ASSIGN_OR_RETURN(const Hdf5File opened, Hdf5File::Open(library, path));
        return Read(opened, options, spill);
      });
}

}  // namespace sumcor
