#include "client/conform.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <unordered_map>
#include <variant>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/data/missing_values.h"
#include "core/data/packed.h"
#include "core/data/subset.h"
#include "core/data/view.h"
#include "core/data/view_checks.h"
#include "core/linalg/matrix_ops.h"
#include "core/matching/id_pattern.h"
#include "io/formats/registry.h"
#include "io/read.h"
#include "sumcor/categories.h"

namespace sumcor {
namespace {

bool Has(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

const Category* FindCategory(const Reading& reading, const std::string& column) {
  const auto found =
      std::find_if(reading.categories.begin(), reading.categories.end(),
                   [&](const Category& category) { return category.column == column; });
  return found == reading.categories.end() ? nullptr : &*found;
}

void FollowReading(const FeatureMap& fitted, const std::string& path, ReadOptions& options,
                   ReadHints& hints) {
  const Reading& reading = fitted.reading;
  const std::string format = FormatOfExtension(path);
  if (options.format.empty() && format.empty()) {
    if (fitted.text) options.format = "text";
    if (reading.format == "table" && (!reading.categories.empty() || reading.delimiter != 0))
      options.format = "table";
  }
  if (options.missing == Missing::kRefuse) options.missing = fitted.missing;
  if (options.variable.empty() && (format.empty() || format == reading.format))
    options.variable = reading.variable;
  if (options.drop_columns.empty()) options.drop_columns = reading.dropped_columns;
  if (options.missing_values.empty()) options.missing_values = reading.missing_values;
  if (options.id_pattern.empty()) options.id_pattern = reading.id_pattern;
  if (options.columns.empty() && !reading.columns.empty())
    hints.optional_columns.push_back(options.columns = reading.columns);
  hints.decimal = reading.decimal;
  hints.delimiter = reading.delimiter;
  hints.feature_names = reading.transposed ? nullptr : &fitted.feature_names;
  // A number among unnamed features is not the file's number of that column.
  const bool in_the_file = reading.id_features.empty() || !ParseNumber<int>(reading.id_column);
  if (options.id_column.empty() && !reading.id_column.empty() && in_the_file &&
      (options.ids == Ids::kAuto || options.ids == Ids::kIgnore))
    hints.optional_columns.push_back(options.id_column = reading.id_column);
  for (const Category& category : reading.categories) {
    if (Has(options.categorical, category.column)) continue;
    options.categorical.push_back(category.column);
    hints.optional_columns.push_back(category.column);
    options.transpose = options.transpose || reading.transposed;
  }
}

// The model's own file had features in rows; so has this one, unless it plainly has not.
bool NeedsTransposing(const FeatureMap& fitted, const View& view) {
  if (!fitted.reading.transposed || view.reading.transposed || view.cols() == 0) return false;
  if (fitted.feature_names.empty() || view.row_ids.empty())
    return view.rows() == fitted.features + std::ssize(fitted.reading.id_features);
  return Has(view.row_ids, fitted.feature_names[0]);
}

// Labels that came as numbers or as lines of text.
absl::StatusOr<View> WithCategories(const FeatureMap& fitted, View view) {
  const std::vector<Category>& categories = fitted.reading.categories;
  std::map<std::int64_t, std::vector<std::string>> labels;
  const bool one_column =
      categories.size() == 1 && std::ssize(categories[0].levels) == fitted.features;
  if (const auto* text = std::get_if<Text>(&view.data); text != nullptr && one_column) {
    std::vector<double> codes;
    for (const std::string& line : text->lines) {
      codes.push_back(Trim(line).empty() ? NAN : static_cast<double>(codes.size()));
      labels[0].emplace_back(Trim(line));
    }
    view.data = DenseMatrix{view.rows(), 1, std::move(codes)};
    view.feature_names = {categories[0].column};
  }
  // Unnamed columns as many as the model's features are its indicators already.
  const bool encoded = view.feature_names.empty() && view.cols() == fitted.features;
  for (const Category& category : categories) {
    if (encoded || view.kind() != ViewKind::kDense ||
        FindCategory(view.reading, category.column) != nullptr)
      continue;
    const std::int64_t column = FindColumn(view.feature_names, view.cols(), category.column);
    if (column >= 0) labels[column];
  }
  return EncodeCategories(std::move(view), labels);
}

// The model's indicators of the levels that the view's categories merely do not have.
std::set<std::string> AbsentLevels(const FeatureMap& fitted, const View& view) {
  std::set<std::string> names;
  for (const Category& category : fitted.reading.categories) {
    if (FindCategory(view.reading, category.column) == nullptr) continue;
    for (const std::string& level : category.levels)
      names.insert(IndicatorName(category.column, level));
  }
  return names;
}

// Only their order tells apart features of one name.
absl::Status CheckTwins(const FeatureMap& fitted, const View& view,
                        std::vector<std::int64_t> columns) {
  if (view.feature_names == fitted.feature_names) return absl::OkStatus();
  std::erase(columns, -1);
  const bool in_order = std::ranges::is_sorted(columns);
  std::unordered_map<std::string_view, std::pair<int, int>> counts;
  for (const std::string& name : fitted.feature_names) ++counts[name].first;
  for (const std::string& name : view.feature_names) ++counts[name].second;
  for (const std::string& name : fitted.feature_names) {
    const auto [known, given] = counts[name];
    if (given <= 1 || (given == known && in_order)) continue;
    return BadInput(
        "{} has {} named {}, and {}. Give just the columns of the fit, in their order, or give "
        "each its own name and fit again",
        Label(view), Count(given, "column"), Quote(name),
        given == known ? "its columns are in another order than in the fit"
                       : fmt::format("the fit had {}", known));
  }
  return absl::OkStatus();
}

// For each of the model's features, its column in `view`, or −1 for zeros. `lacking` gets those
// that it should have had.
absl::StatusOr<std::vector<std::int64_t>> MatchColumns(const FeatureMap& fitted, const View& view,
                                                       RowList& lacking) {
  std::vector<std::int64_t> columns(fitted.features);
  if (fitted.feature_names.empty() || view.feature_names.empty()) {
    const int first_index = view.reading.first_index;
    if (first_index < 0 && view.cols() != fitted.features) {
      return BadInput("{} has {}, but was fitted on {}. Give the same columns", Label(view),
                      Count(view.cols(), "column"), fitted.features);
    }
    const int shift = first_index >= 0 && fitted.reading.first_index >= 0
                          ? fitted.reading.first_index - first_index
                          : 0;
    for (std::int64_t c = 0; c < fitted.features; ++c)
      columns[c] = c + shift < view.cols() ? c + shift : -1;
    return columns;
  }
  // Columns with one name keep their order.
  std::unordered_map<std::string_view, std::vector<std::int64_t>> named;
  for (std::int64_t c = view.cols() - 1; c >= 0; --c) named[view.feature_names[c]].push_back(c);
  // 400 and 400.0 name one wavelength.
  decltype(named) numbered;
  if (view.feature_names != fitted.feature_names) {
    for (const auto& [name, places] : named) {
      if (ParseNumber<double>(name)) numbered[CanonicalId(name)] = places;
    }
  }
  const std::set<std::string> zeros = AbsentLevels(fitted, view);

  for (std::int64_t c = 0; c < fitted.features; ++c) {
    const std::string& name = fitted.feature_names[c];
    std::vector<std::int64_t>& candidates =
        named.contains(name) ? named[name] : numbered[CanonicalId(name)];
    if (candidates.empty()) {
      if (!zeros.contains(fitted.feature_names[c])) lacking.push_back(c);
      columns[c] = -1;
      continue;
    }
    columns[c] = candidates.back();
    candidates.pop_back();
  }
  RETURN_IF_ERROR(CheckTwins(fitted, view, columns));
  return columns;
}

absl::Status CheckLacking(const ModelData& model, const FeatureMap& fitted, const RowList& lacking,
                          View& view) {
  const auto own = std::ranges::find(model.views, fitted.name, &ViewModel::name);
  const Normalization::Kind kind = fitted.normalization.kind;
  // A row's total needs all its columns.
  const bool by_column =
      own != model.views.end() && (kind == Normalization::kNone || kind == Normalization::kLog1p);
  std::vector<bool> needed(fitted.features, !by_column);
  const std::vector<bool> used =
      by_column ? UsedColumns(model, static_cast<int>(own - model.views.begin()))
                : std::vector<bool>();
  for (std::size_t j = 0; j < used.size(); ++j) needed[fitted.columns[j]] = used[j];
  std::vector<std::string> names;
  for (const std::int64_t c : lacking) {
    if (needed[c]) names.push_back(fitted.feature_names[c]);
  }
  if (names.empty()) return absl::OkStatus();
  const bool may_fill = own != model.views.end() && view.kind() == ViewKind::kDense &&
                        2 * std::ssize(names) < std::count(needed.begin(), needed.end(), true);
  const std::string lacks = fmt::format("lacks {} of the model: {}",
                                        Count(std::ssize(names), "column"), QuoteSome(names));
  if (may_fill && view.missing == Missing::kMean) {
    Warn(view.notes, code::kMissingCells, "it {}. Each counts as its training mean", lacks);
    return absl::OkStatus();
  }
  if (Has(view.row_ids, names[0]))
    return BadInput("{} {}. It has its features in rows: give ‹--transpose {}›", Label(view), lacks,
                    Quote(view.name));
  return BadInput("{} {}. Add or rename {}{}", Label(view), lacks,
                  names.size() == 1 ? "it" : "them", may_fill ? ", or give ‹--missing mean›" : "");
}

// `view` is `given` in the model's columns. Where they may not be missing, they take their means.
void FillLacking(const FeatureMap& fitted, const RowList& lacking, const View& given, View& view) {
  auto* const matrix = std::get_if<DenseMatrix>(&view.data);
  if (matrix == nullptr || lacking.empty()) return;
  std::vector<double> fills(fitted.features, view.missing == Missing::kMean ? NAN : 0);
  for (std::size_t j = 0; j < fitted.columns.size() && view.missing != Missing::kMean; ++j)
    fills[fitted.columns[j]] = fitted.normalization.Undo(fitted.means[j]);
  const RowList absent = AbsentRows(given);
  std::vector<double> values(matrix->values.begin(), matrix->values.end());
  for (std::int64_t r = 0; r < matrix->rows; ++r) {
    for (const std::int64_t c : lacking)
      values[r * matrix->cols + c] = std::ranges::binary_search(absent, r) ? NAN : fills[c];
  }
  matrix->values = std::move(values);
}

// A missing label is missing in every indicator, and an unseen one takes their means. `view` is
// `given` in the model's columns.
void FillUnknownLevels(const FeatureMap& fitted, const View& given, View& view) {
  const auto* labels = std::get_if<DenseMatrix>(&given.data);
  if (labels == nullptr || given.reading.categories.empty()) return;
  auto& matrix = std::get<DenseMatrix>(view.data);
  std::vector<double> values(matrix.values.begin(), matrix.values.end());
  std::vector<double> means(fitted.features);
  for (std::size_t j = 0; j < fitted.columns.size(); ++j)
    means[fitted.columns[j]] = fitted.means[j];
  for (const Category& known : fitted.reading.categories) {
    const Category* seen = FindCategory(given.reading, known.column);
    const auto start = [&](const std::vector<std::string>& names, const Category& category) {
      return std::find(names.begin(), names.end(),
                       IndicatorName(known.column, category.levels[0])) -
             names.begin();
    };
    if (seen == nullptr || seen->levels.empty()) continue;
    const std::int64_t from = start(given.feature_names, *seen);
    const std::int64_t to = start(fitted.feature_names, known);
    const std::int64_t count = std::ssize(known.levels);
    if (from == std::ssize(given.feature_names) || to + count > std::ssize(fitted.feature_names))
      continue;
    std::int64_t rows = 0;
    for (std::int64_t r = 0; r < matrix.rows; ++r) {
      double* cells = &values[r * matrix.cols + to];
      if (std::isnan((*labels)(r, from))) {
        std::fill_n(cells, count, NAN);
      } else if (std::count(cells, cells + count, 0.0) == count) {
        std::copy_n(&means[to], count, cells);
        ++rows;
      }
    }
    std::vector<std::string> unseen = seen->levels;
    std::erase_if(unseen, [&](const std::string& level) { return Has(known.levels, level); });
    if (rows == 0) continue;
    Warn(view.notes, code::kIncompleteScores,
         "column {} has levels that the model has not seen, {}. In {}, it counts as the mean",
         Quote(known.column), QuoteSome(unseen), Count(rows, "row"));
  }
  matrix.values = std::move(values);
}

}  // namespace

absl::StatusOr<const ViewModel*> FindView(const ModelData& model, std::string_view name) {
  std::vector<std::string> names;
  for (const ViewModel& view : model.views) {
    if (view.name == name) return &view;
    names.push_back(view.name);
  }
  return BadInput("the model has no view named {}. Its views are {}; name one, as in ‹NAME=FILE›",
                  Quote(name), QuoteSome(names));
}

std::vector<bool> UsedColumns(const ModelData& model, int view) {
  const ModelMatrix& weights = model.views[view].weights;
  std::vector<bool> used(weights.rows());
  for (std::int64_t j = 0; j < weights.rows(); ++j) {
    for (std::int64_t k = 0; k < weights.cols(); ++k) used[j] = used[j] || weights(j, k) != 0;
    for (const Stack& stack : model.stacks)
      used[j] = used[j] || !IsZeroRow(stack.views[view].coefficients, j);
  }
  return used;
}

absl::StatusOr<const FeatureMap*> FindInput(const ModelData& model, std::string_view name) {
  if (model.covariates && model.covariates->name == name) return &*model.covariates;
  return FindView(model, name);
}

absl::StatusOr<std::vector<View>> ReadForModel(const ModelData& model, const std::string& path,
                                               ReadOptions options, ReadHints hints) {
  const auto orient = [&](View& view) {
    const auto fitted = FindInput(model, view.name);
    if (fitted.ok() && NeedsTransposing(**fitted, view)) view = Transposed(std::move(view));
    return fitted.value_or(nullptr);
  };
  hints.check = [&](View view) {
    const FeatureMap* const fitted = orient(view);
    return fitted == nullptr ? CheckView(view) : Conform(model, *fitted, std::move(view)).status();
  };
  if (const auto fitted = FindInput(model, options.name.empty() ? StemOf(path) : options.name);
      fitted.ok()) {
    FollowReading(**fitted, path, options, hints);
  } else if (options.missing_values.empty()) {
    // A file of several views.
    options.missing_values = model.views[0].reading.missing_values;
  }
  // It is for IDs, which a file with features in rows has only once it is turned.
  const std::string pattern = std::exchange(options.id_pattern, {});
  ASSIGN_OR_RETURN(std::vector<View> views, ReadViews(path, options, hints));
  for (View& view : views) {
    if (const FeatureMap* const fitted = orient(view)) FollowIds(*fitted, view);
    RETURN_IF_ERROR(ApplyIdPattern(pattern, view));
  }
  return views;
}

void FollowIds(const FeatureMap& fitted, View& view) {
  const Reading& reading = fitted.reading;
  const auto* matrix = std::get_if<DenseMatrix>(&view.data);
  if (matrix == nullptr) return;
  const bool wants_ids = !reading.id_column.empty() && view.reading.id_column.empty();
  std::vector<IdColumn> columns;
  IdChoice choice;
  const auto add = [&](std::int64_t c) {
    columns.push_back({view.feature_names.empty() ? "" : view.feature_names[c],
                       static_cast<std::int32_t>(c), IdsOf(*matrix, c)});
  };
  if (fitted.feature_names.empty() || view.feature_names.empty()) {
    if (matrix->cols != fitted.features + std::ssize(reading.id_features)) return;
    for (const std::int32_t c : reading.id_features) {
      if (c < 0 || c >= matrix->cols) return;
      (columns.empty() && wants_ids ? choice.ids : choice.left_out.emplace_back()) =
          static_cast<int>(columns.size());
      add(c);
    }
  } else if (wants_ids && !Has(fitted.feature_names, reading.id_column) &&
             Has(view.feature_names, reading.id_column)) {
    add(FindColumn(view.feature_names, matrix->cols, reading.id_column));
    choice.ids = 0;
  }
  if (!choice.changes_nothing()) ApplyIdChoice(choice, columns, view);
}

std::vector<IdColumn> UnusedIdColumns(const FeatureMap& fitted, const View& view) {
  std::vector<IdColumn> columns = FindIdColumns(view);
  std::erase_if(columns, [&](const IdColumn& column) {
    return column.feature >= 0 && (fitted.feature_names.empty() || view.feature_names.empty() ||
                                   Has(fitted.feature_names, column.name) ||
                                   FindCategory(fitted.reading, column.name) != nullptr);
  });
  return columns;
}

absl::StatusOr<View> Conform(const ModelData& model, const FeatureMap& fitted, View view) {
  RETURN_IF_ERROR(CheckLayout(view));
  Unpack(view);
  const auto store_levels = [&] {
    if (!view.reading.categories.empty() && view.kind() == ViewKind::kSparse)
      view.data = DenseCopy(view);
  };
  store_levels();
  FollowIds(fitted, view);
  ASSIGN_OR_RETURN(view, WithCategories(fitted, std::move(view)));
  store_levels();
  const bool text = view.kind() == ViewKind::kText;
  if (text != fitted.text.has_value()) {
    return BadInput("{} holds {}, but was fitted on {}. Give the same kind of data", Label(view),
                    text ? "text" : "numbers", text ? "numbers" : "text");
  }
  if (text) return view;
  if (view.missing == Missing::kRefuse) view.missing = fitted.missing;
  if (view.reading.missing_values.empty())
    RETURN_IF_ERROR(At(Label(view), MarkMissing(fitted.reading.missing_values, view)));
  if (view.reading.id_pattern.empty())
    RETURN_IF_ERROR(ApplyIdPattern(fitted.reading.id_pattern, view));
  // A sparse row is not to pay for the columns that it lacks.
  const bool plain =
      view.feature_names.empty() && view.reading.first_index < 0 && view.cols() == fitted.features;
  RowList lacking;
  ASSIGN_OR_RETURN(const RowList columns, plain ? RowList() : MatchColumns(fitted, view, lacking));
  if (!lacking.empty()) RETURN_IF_ERROR(CheckLacking(model, fitted, lacking, view));
  const bool as_is =
      plain || (std::ssize(columns) == view.cols() && columns[0] == 0 && columns.back() >= 0 &&
                std::is_sorted(columns.begin(), columns.end()));
  if (!as_is) {
    const View given = std::exchange(view, SelectColumns(view, columns));
    FillUnknownLevels(fitted, given, view);
    FillLacking(fitted, lacking, given, view);
  }
  RETURN_IF_ERROR(CheckView(view));
  RETURN_IF_ERROR(At(Label(view), CheckCounts(view, fitted.normalization.kind)));
  return view;
}

}  // namespace sumcor
