// Reading views from files. docs/files.md lists the formats.
#ifndef SUMCOR_READ_H_
#define SUMCOR_READ_H_

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "sumcor/option_table.h"
#include "sumcor/view.h"

namespace sumcor {

// Whether a table's first column names its rows. kIgnore detects IDs, but matches rows by order.
enum class Ids { kAuto, kYes, kNo, kIgnore };

// Whatever is unset is detected from the file.
struct ReadOptions {
  std::string name = {};            // The view's name. The default is the file's stem.
  std::string format = {};          // As docs/files.md names them.
  std::string variable = {};        // The variable, sheet, modality, layer or feature type.
  std::string encoding = {};        // Such as "windows-1250".
  char decimal = 0;                 // '.' or ','.
  std::optional<bool> header = {};  // Whether a table's first row names its columns.
  Ids ids = Ids::kAuto;
  bool transpose = false;                      // The file has features in rows.
  std::vector<std::string> drop_columns = {};  // By name; in a table, also by number from 1.
  Missing missing = Missing::kRefuse;
  std::string feature_names = {};  // A file with one name a line, for a matrix that has none.
  std::string row_ids = {};        // Likewise.
  std::string graph = {};          // A file of edges between the view's columns.
  std::string id_column = {};      // The column that names the rows, by name or by number from 1.
  char delimiter = 0;              // A space stands for any run of spaces and tabs.
  std::vector<std::string> categorical = {};  // Columns of labels, likewise by name or number.
  bool text_as_categories = false;  // Every column of text, as for covariates and an outcome.
  // With that, as for groups: each stays one column, with a number for each label, however many.
  bool categories_as_codes = false;
  std::vector<std::string> missing_values =
      {};  // Further spellings of a missing cell, such as "-999".
  std::string columns =
      {};  // Only the IDs and the columns that start with this are read, without it.
  std::string id_pattern =
      {};  // A regular expression, as RE2 has them, for the part of each ID to keep.
  std::optional<double> max_missing =
      {};  // Features that are missing in a larger share of the samples are left out.
  // The view is only to be fitted, so a large sparse matrix may stay in its file, and leave its
  // `columns` and `values` empty.
  bool for_fit = false;
};

// Errors are INVALID_ARGUMENT, and name the file, the place and the cure. Thread-safe.
absl::StatusOr<View> ReadView(const std::string& path, const ReadOptions& options = {});

// Also takes a 10x folder or a .h5mu file that holds several views. They are named after their
// feature type or modality, behind "NAME." if options.name is set.
absl::StatusOr<std::vector<View>> ReadViews(const std::string& path,
                                            const ReadOptions& options = {});

// One of several files that are read together.
struct InputFile {
  std::string path;
  ReadOptions options = {};
  // Those of the options' values, such as `id_column`, `categorical` and `columns`, that need only
  // suit one of the files.
  std::vector<std::string> optional_columns = {};
};
absl::StatusOr<std::vector<View>> ReadFiles(const std::vector<InputFile>& files, int threads = 0);

// The name that a file's view has by default.
std::string StemOf(const std::string& path);
// FILE and VARIABLE of FILE:VARIABLE. A path that exists is a file, whatever colons it holds.
std::pair<std::string, std::string> SplitVariable(const std::string& argument);

// Every field of ReadOptions by name, as sumcor/option_table.h has those of FitOptions.
struct ReadOptionSpec {
  std::string name;
  std::string value_name;
  std::string help;
  // False if the value is not one that the option takes.
  std::function<bool(const std::string& value, ReadOptions&)> set;
  // No values if the option is unset.
  std::function<std::vector<std::string>(const ReadOptions&)> get;
};

const std::vector<ReadOptionSpec>& ReadOptionTable();
absl::Status SetReadOption(const std::string& name, const std::string& value, ReadOptions& options);
// The options that are set, apart from the name.
OptionList ListReadOptions(const ReadOptions& options);

}  // namespace sumcor

#endif  // SUMCOR_READ_H_
