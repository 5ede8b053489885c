// MATLAB's .mat files, from version 4 to 7.3, through libmatio.
#include <matio.h>
#include <unistd.h>

#include <filesystem>
#include <map>

#include <absl/cleanup/cleanup.h>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/sparse_matrix.h"
#include "core/data/view_checks.h"
#include "io/base/reader_checks.h"
#include "io/formats/child_process.h"
#include "io/formats/hdf5_file.h"
#include "io/formats/npy.h"
#include "io/formats/registry.h"

namespace sumcor {
namespace {

// The values as NumPy would describe them, so that its conversions serve.
absl::StatusOr<Array<double>> ValuesOf(const matvar_t& variable, void* data, std::int64_t count) {
  static const std::map<matio_types, std::pair<char, int>> kTypes = {
      {MAT_T_DOUBLE, {'f', 8}}, {MAT_T_SINGLE, {'f', 4}}, {MAT_T_INT8, {'i', 1}},
      {MAT_T_UINT8, {'u', 1}},  {MAT_T_INT16, {'i', 2}},  {MAT_T_UINT16, {'u', 2}},
      {MAT_T_INT32, {'i', 4}},  {MAT_T_UINT32, {'u', 4}}, {MAT_T_INT64, {'i', 8}},
      {MAT_T_UINT64, {'u', 8}}};
  const auto type = kTypes.find(variable.data_type);
  if (type == kTypes.end() || (data == nullptr && count > 0))
    return BadInput("its values are damaged or cut off. Save the file again");
  return NpyArray{type->second.first,
                  type->second.second,
                  false,
                  false,
                  {},
                  count,
                  {nullptr, static_cast<char*>(data), 0}}
      .As<double>();
}

bool IsMatrix(const matvar_t& variable) {
  return variable.class_type >= MAT_C_SPARSE && variable.class_type <= MAT_C_UINT64 &&
         variable.rank == 2 && variable.isComplex == 0;
}

absl::StatusOr<View> ViewOf(const matvar_t& variable) {
  const auto rows = static_cast<std::int64_t>(variable.dims[0]);
  const auto cols = static_cast<std::int64_t>(variable.dims[1]);
  RETURN_IF_ERROR(CheckShape(rows, cols));
  if (variable.class_type != MAT_C_SPARSE) {
    ASSIGN_OR_RETURN(const Array<double> values, ValuesOf(variable, variable.data, rows * cols));
    return View{"", Transposed(DenseMatrix{cols, rows, values})};
  }
  const auto& sparse = *static_cast<const mat_sparse_t*>(variable.data);
  const std::int64_t count = sparse.njc == cols + 1 ? sparse.jc[cols] : INT64_MAX;
  if (count > sparse.nir || count > sparse.ndata)
    return BadInput("its indices are damaged. Save the file again");
  RETURN_IF_ERROR(CheckSparseShape(rows, cols, count));
  SparseMatrix by_column{cols,
                         rows,
                         std::vector<std::int64_t>(sparse.jc, sparse.jc + cols + 1),
                         std::vector<std::int32_t>(sparse.ir, sparse.ir + count),
                         {}};
  ASSIGN_OR_RETURN(by_column.values, ValuesOf(variable, sparse.data, count));
  RETURN_IF_ERROR(CheckStructure(by_column));
  return View{"", Transposed(by_column)};
}

constexpr std::size_t kHeaderBytes = 128;

// libmatio fills a variable of a version 5 file that is cut off with whatever is in memory.
absl::Status CheckComplete(std::string_view bytes) {
  if (!bytes.starts_with("MATLAB 5.0") || bytes.size() < kHeaderBytes) return absl::OkStatus();
  std::size_t at = kHeaderBytes;
  while (at + 8 <= bytes.size()) {
    std::uint32_t length = 0;
    bytes.copy(reinterpret_cast<char*>(&length), sizeof length, at + 4);
    at += 8 + std::size_t{bytes[kHeaderBytes - 2] == 'M' ? __builtin_bswap32(length) : length};
  }
  return at <= bytes.size()
             ? absl::OkStatus()
             : BadInput("the file is cut off, {} bytes before its end. Copy it again",
                        at - bytes.size());
}

// Runs in a child process, whose end frees everything.
class MatFile {
 public:
  explicit MatFile(const Library& library) : library_(library) {}

  absl::StatusOr<std::vector<View>> Read(const std::string& path, const ReadOptions& options) {
    SUMCOR_SYMBOL(library_, Mat_LogInitFunc)
    ("", [](int level, auto*) { damaged = damaged || level <= MATIO_LOG_LEVEL_WARNING; });
    mat_t* file = SUMCOR_SYMBOL(library_, Mat_Open)(path.c_str(), MAT_ACC_RDONLY);
    if (file == nullptr)
      return BadInput(
          "it is not a MATLAB file, or is damaged. Save it again with save(..., '-v7')");
    ForbidOpeningFiles();
    while (matvar_t* variable = SUMCOR_SYMBOL(library_, Mat_VarReadNextInfo)(file)) {
      if (variable->name != nullptr) List(variable->name, variable, variable, 0);
    }
    std::vector<std::string> names;
    names.reserve(matrices_.size());
    for (const auto& [name, entry] : matrices_) names.push_back(name);
    if (names.empty())
      return BadInput("it holds no real matrix, or is cut off. Save the view as one");
    ReadOptions asked = options;
    // s.field names the first element of a struct array.
    const std::size_t dot = asked.variable.find('.');
    if (dot != std::string::npos && !matrices_.contains(asked.variable) &&
        matrices_.contains(std::string(asked.variable).insert(dot, "(1)")))
      asked.variable.insert(dot, "(1)");
    ASSIGN_OR_RETURN(const std::string name, ChooseVariable(names, asked));
    const auto [variable, top] = matrices_[name];
    if (variable->class_type != MAT_C_SPARSE)
      RETURN_IF_ERROR(CheckDenseShape(variable->dims[0], variable->dims[1]));
    damaged = false;
    matvar_t* loaded = SUMCOR_SYMBOL(library_, Mat_VarRead)(file, top->name);
    matrices_.clear();
    if (loaded != nullptr) List(loaded->name, loaded, loaded, 0);
    if (damaged || !matrices_.contains(name))
      return BadInput("variable {} is damaged or cut off. Copy the file again", Quote(name));
    absl::StatusOr<View> view = ViewOf(*matrices_[name].first);
    RETURN_IF_ERROR(At("variable " + Quote(name), view.status()));
    if (asked.variable != options.variable)
      Warn(view->notes, code::kGuessedLayout, "of a struct array, it read {}", Quote(name));
    return std::vector{*std::move(view)};
  }

 private:
  // Finds matrices inside cells and structs too, as X{2}, s.field and s(2).field.
  void List(const std::string& name, matvar_t* variable, matvar_t* top, int depth) {
    constexpr int kDeepest = 4;
    if (variable == nullptr || depth > kDeepest) return;
    if (IsMatrix(*variable) && variable->dims[0] > 0 && variable->dims[1] > 0)
      matrices_[name] = {variable, top};
    for (int i = 0; variable->class_type == MAT_C_CELL; ++i) {
      matvar_t* cell = SUMCOR_SYMBOL(library_, Mat_VarGetCell)(variable, i);
      if (cell == nullptr) break;
      List(fmt::format("{}{{{}}}", name, i + 1), cell, top, depth + 1);
    }
    const unsigned fields = SUMCOR_SYMBOL(library_, Mat_VarGetNumberOfFields)(variable);
    std::size_t elements = fields > 0 ? 1 : 0;
    for (int d = 0; d < variable->rank; ++d) elements *= variable->dims[d];
    for (std::size_t element = 0; element < elements; ++element) {
      const std::string owner = elements > 1 ? fmt::format("{}({})", name, element + 1) : name;
      for (unsigned i = 0; i < fields; ++i) {
        List(fmt::format("{}.{}", owner,
                         SUMCOR_SYMBOL(library_, Mat_VarGetStructFieldnames)(variable)[i]),
             SUMCOR_SYMBOL(library_, Mat_VarGetStructFieldByIndex)(variable, i, element), top,
             depth + 1);
      }
    }
  }

  static inline bool damaged = false;  // libmatio reports a short read only to its log.
  const Library& library_;
  std::map<std::string, std::pair<matvar_t*, matvar_t*>>
      matrices_;  // Each with its outermost variable.
};

}  // namespace

absl::StatusOr<std::vector<View>> ReadMat(const Container& file, const ReadOptions& options) {
  ASSIGN_OR_RETURN(const Library library, Library::Load(SUMCOR_MATIO_SONAME, "libmatio11"));
  RETURN_IF_ERROR(CheckComplete(file.bytes.view()));
  std::string copy;
  const absl::Cleanup remover = [&] { unlink(copy.c_str()); };
  // Version 7.3 is HDF5, which libmatio can open only by a real name.
  if (file.bytes.view().substr(0, 1024).find("\x89HDF") != std::string_view::npos) {
    std::error_code ignored;
    copy = std::filesystem::temp_directory_path(ignored) / "sumcor-XXXXXX";
    close(mkstemp(copy.data()));
    RETURN_IF_ERROR(WriteFile(copy, [&](Sink sink) { sink(file.bytes.view()); }));
  }
  return ReadIsolated(file, [&](const std::string& path, Spill& /*spill*/) {
    // libmatio has loaded HDF5.
    if (!copy.empty()) MendMatlabClasses(library, copy);
    return MatFile(library).Read(copy.empty() ? path : copy, options);
  });
}

}  // namespace sumcor
