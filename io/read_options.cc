#include <algorithm>
#include <cctype>
#include <map>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "io/read.h"

namespace sumcor {
namespace {

using Values = std::vector<std::string>;

ReadOptionSpec AnyText(const char* name, const char* value_name, const char* help,
                       std::string ReadOptions::*field) {
  return {name, value_name, help,
          [=](const std::string& value, ReadOptions& options) {
            return !(options.*field = value).empty();
          },
          [=](const ReadOptions& options) {
            return (options.*field).empty() ? Values() : Values{options.*field};
          }};
}

// The field's default is none of `choices`.
template <typename T>
ReadOptionSpec OneOf(const char* name, const char* help, T ReadOptions::*field,
                     const std::vector<std::pair<std::string, T>>& choices) {
  Values names;
  for (const auto& choice : choices) names.push_back(choice.first);
  const auto set = [=](const std::string& value, ReadOptions& options) {
    const std::size_t at = std::find(names.begin(), names.end(), value) - names.begin();
    if (at < names.size()) options.*field = choices[at].second;
    return at < names.size();
  };
  const auto get = [=](const ReadOptions& options) {
    for (const auto& [text, value] : choices) {
      if (options.*field == value) return Values{text};
    }
    return Values();
  };
  return {name, Join(names, "|"), help, set, get};
}

ReadOptionSpec Repeated(const char* name, const char* value_name, const char* help,
                        Values ReadOptions::*field) {
  return {name, value_name, help,
          [=](const std::string& value, ReadOptions& options) {
            return !(options.*field).emplace_back(value).empty();
          },
          [=](const ReadOptions& options) { return options.*field; }};
}

bool SetDelimiter(const std::string& value, ReadOptions& options) {
  static const auto* const kNames =
      new std::map<std::string, char>{{"tab", '\t'},  {"\\t", '\t'},      {"space", ' '},
                                      {"comma", ','}, {"semicolon", ';'}, {"bar", '|'}};
  const auto named = kNames->find(AsciiLower(value));
  if (named == kNames->end() && value.size() != 1) return false;
  options.delimiter = named != kNames->end() ? named->second : value[0];
  return IsDelimiter(options.delimiter);
}

}  // namespace

bool IsDelimiter(char c) {
  return c == '\t' || c == ' ' ||
         (c > 0 && std::ispunct(c) != 0 && c != '"' && c != '\'' && c != '.');
}

const std::vector<ReadOptionSpec>& ReadOptionTable() {
  using O = ReadOptions;
  static const auto* const kTable = new std::vector<ReadOptionSpec>{
      OneOf("missing", "Fill missing cells with their column's mean, or drop their rows",
            &O::missing, {{"mean", Missing::kMean}, {"drop", Missing::kDrop}}),
      Repeated("missing-value", "TEXT",
               "One more spelling of a missing cell, such as -999 or 0; repeatable",
               &O::missing_values),
      {"max-missing", "FRACTION",
       "Leave out features that are missing in a larger share of the samples",
       [](const std::string& value, O& options) {
         options.max_missing = ParseNumber<double>(value);
         return options.max_missing >= 0 && options.max_missing <= 1;
       },
       [](const O& options) {
         return options.max_missing ? Values{fmt::format("{}", *options.max_missing)} : Values();
       }},
      AnyText("id-pattern", "REGEX",
              "The part of each ID to match on: its first group, or all that it matches",
              &O::id_pattern),
      AnyText("id-column", "COLUMN", "The column that names the samples, by name or number",
              &O::id_column),
      Repeated("categorical", "COLUMN",
               "Read a column as categories, by name or number; repeatable", &O::categorical),
      {"text-columns", "categories|codes",
       "Read every column of text as categories, or as a number for each label",
       [](const std::string& value, O& options) {
         options.categories_as_codes = value == "codes";
         return options.text_as_categories = value == "categories" || value == "codes";
       },
       [](const O& options) {
         return options.text_as_categories
                    ? Values{options.categories_as_codes ? "codes" : "categories"}
                    : Values();
       }},
      AnyText("columns", "PREFIX",
              "Keep the IDs and the columns that start with this, and strip it", &O::columns),
      Repeated("drop-column", "COLUMN", "Leave out a column, by name or number; repeatable",
               &O::drop_columns),
      OneOf("transpose", "This view's file has features in rows; repeatable", &O::transpose,
            {{"yes", true}}),
      AnyText("variable", "VARIABLE", "The matrix, sheet, modality, layer or feature type to read",
              &O::variable),
      AnyText("feature-names", "FILE", "One name a line, for a matrix that has none",
              &O::feature_names),
      AnyText("row-ids", "FILE", "One ID a line, likewise", &O::row_ids),
      AnyText("graph", "FILE", "Edges between columns, for the smooth penalty", &O::graph),
      AnyText("format", "FORMAT", "table, xlsx, text, mtx, 10x, svmlight, npy, npz, mat or hdf5",
              &O::format),
      AnyText("encoding", "ENCODING", "Such as windows-1250", &O::encoding),
      OneOf("header", "Whether a table's first row names its columns", &O::header,
            {{"yes", true}, {"no", false}}),
      OneOf("ids",
            "Whether its first column names its rows; no rules out any IDs; ignore matches rows by "
            "order",
            &O::ids, {{"yes", Ids::kYes}, {"no", Ids::kNo}, {"ignore", Ids::kIgnore}}),
      {"delimiter", "CHAR", "Between a table's cells: a mark such as ';', or tab or space",
       SetDelimiter,
       [](const O& options) {
         return options.delimiter == 0 ? Values() : Values{std::string(1, options.delimiter)};
       }},
      OneOf("decimal", "A table's decimal mark", &O::decimal, {{"point", '.'}, {"comma", ','}}),
  };
  return *kTable;
}

OptionList ListReadOptions(const ReadOptions& options) {
  OptionList list;
  for (const ReadOptionSpec& spec : ReadOptionTable()) {
    for (const std::string& value : spec.get(options)) list.emplace_back(spec.name, value);
  }
  return list;
}

absl::Status SetReadOption(const std::string& name, const std::string& value,
                           ReadOptions& options) {
  for (const ReadOptionSpec& spec : ReadOptionTable()) {
    if (spec.name != name) continue;
    if (spec.set(value, options)) return absl::OkStatus();
    return BadInput("‹--{}› is {}, but must be {}", name, Quote(value),
                    spec.value_name == "CHAR"       ? "one punctuation mark, tab or space"
                    : spec.value_name == "FRACTION" ? "from 0 to 1"
                                                    : spec.value_name);
  }
  return BadInput("there is no reading option {}", Quote(name));
}

}  // namespace sumcor
