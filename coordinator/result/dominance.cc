#include "coordinator/result/dominance.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/data/view.h"

namespace sumcor {
namespace {

// With 12 normal scores, one has three quarters in about one component of a thousand.
constexpr std::int64_t kMinRows = 12;
constexpr double kShareAmongFewRows = 0.75;
constexpr std::int64_t kRowsForHalf = 30;
constexpr std::size_t kMaxRowsNamed = 3;
// Squared loadings. Where a real factor drives a column, its neighbours load on it too.
constexpr double kCarries = 0.9;
constexpr double kTakesPart = 0.5;
constexpr double kSameColumn = 0.995;

struct LoneColumn {
  std::int32_t column = -1;
  double squared_loading = 0;
  std::string name = {};
};

std::string NameOf(const ViewModel& view, std::int32_t column) {
  return view.feature_names.empty() ? std::to_string(column + 1)
                                    : Quote(ColumnName(view.feature_names, column));
}

// The column that a component's scores follow, if no other comes near.
LoneColumn FindLoneColumn(const ViewModel& view, std::int64_t component) {
  LoneColumn lone;
  for (std::int64_t j = 0; j < view.loadings.rows(); ++j) {
    const double squared = std::pow(view.loadings(j, component), 2);
    if (squared < kTakesPart) continue;
    if (lone.column >= 0) return {};
    lone = {view.columns[j], squared, NameOf(view, view.columns[j])};
  }
  return lone;
}

// Its values hardly repeat, and it is not one of many counts or ranks.
bool IsIdLike(const RowInfo& view, std::int32_t column) {
  return std::any_of(view.id_columns.begin(), view.id_columns.end(), [&](const IdColumn& ids) {
    return ids.feature == column && (ids.stands_out || view.id_columns.size() == 1) &&
           ids.values[0].find('.') == std::string::npos &&
           10 * std::set(ids.values.begin(), ids.values.end()).size() >= 9 * ids.values.size();
  });
}

}  // namespace

Warnings WarnOfDominantRows(const ModelData& model, const DominantRows& rows,
                            absl::FunctionRef<std::string(std::int64_t row)> name_of) {
  struct Finding {
    std::set<std::size_t> components;
    std::vector<std::string> views;
    double share = 1;
  };
  std::map<std::int64_t, Finding> findings;
  std::vector<std::int64_t> order;
  for (std::size_t k = 0; model.summary.rows >= kMinRows && k < rows[0].size(); ++k) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const auto [row, share] = rows[i][k];
      if (row < 0 || (model.summary.rows < kRowsForHalf && share < kShareAmongFewRows)) continue;
      if (!findings.contains(row)) order.push_back(row);
      Finding& finding = findings[row];
      finding.components.insert(k + 1);
      if (std::count(finding.views.begin(), finding.views.end(), model.summary.views[i].name) == 0)
        finding.views.push_back(model.summary.views[i].name);
      finding.share = std::min(finding.share, share);
    }
  }
  Warnings warnings;
  for (const std::int64_t row : order) {
    if (warnings.size() == kMaxRowsNamed) {
      warnings.back() += fmt::format(". Later components rest on {} in the same way",
                                     Count(std::ssize(order) - std::ssize(warnings), "more row"));
      break;
    }
    const Finding& finding = findings[row];
    Warn(warnings, code::kDoubtfulComponent,
         "{} alone carries {:.0f}% of component {} in {}. Check that it is a sample, and not a "
         "header, a total or a code for missing values. If it is an outlier, see what remains "
         "without it",
         name_of(row), 100 * finding.share, fmt::join(finding.components, " and "),
         QuoteSome(finding.views));
  }
  return warnings;
}

absl::StatusOr<Warnings> WarnOfDominantColumns(const ModelData& model, const ViewModels& models,
                                               const RowInfos& views) {
  const Matrix& pairs = model.diagnostics.pair_correlations;
  std::vector lone(pairs.cols(), std::vector<LoneColumn>(views.size()));
  for (int i = 0; i < std::ssize(views); ++i) {
    if (views[i]->kind == ViewKind::kText || std::pow(models.LargestLoading(i), 2) < kTakesPart)
      continue;
    RETURN_IF_ERROR(models.Read(i, [&](const ViewModel& view) {
      for (std::int64_t k = 0; k < pairs.cols(); ++k) lone[k][i] = FindLoneColumn(view, k);
      return absl::OkStatus();
    }));
  }
  Warnings warnings;
  for (std::int64_t k = 0; k < pairs.cols(); ++k) {
    const std::vector<LoneColumn>& of = lone[k];
    std::set<std::size_t> found;
    for (std::size_t i = 0, pair = 0; i < views.size(); ++i) {
      if (of[i].squared_loading >= kCarries && IsIdLike(*views[i], of[i].column)) found.insert(i);
      for (std::size_t j = i + 1; j < views.size(); ++j) {
        if (std::min({pairs(pair++, k), of[i].squared_loading, of[j].squared_loading}) >=
            kSameColumn)
          found.insert({i, j});
      }
    }
    if (found.empty()) continue;
    std::vector<std::string> columns;
    columns.reserve(found.size());
    for (const std::size_t i : found)
      columns.push_back(
          fmt::format("column {} of {}", of[i].name, Quote(model.summary.views[i].name)));
    const std::size_t view = *found.begin();
    const bool has_ids = !views[view]->ids.empty() && !views[view]->IsNumbered();
    const std::string& name = of[view].name;
    Warn(warnings, code::kDoubtfulComponent, "component {} is little but {}. {}", k + 1,
         Join(columns, " and "),
         has_ids ? fmt::format("If that is no measurement, give ‹--drop-column {}›", name)
                 : fmt::format("If that names the samples, give ‹--id-column {0}›; if it only "
                               "groups them, ‹--drop-column {0}›",
                               name));
  }
  return warnings;
}

}  // namespace sumcor
