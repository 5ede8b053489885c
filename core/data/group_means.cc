#include "core/data/group_means.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/stored_values.h"
#include "core/data/view.h"

namespace sumcor {

absl::Status CheckOneLabel(const View& table, std::string_view role) {
  const bool text = table.kind() == ViewKind::kText;
  std::vector<std::string> names;
  for (const FileColumn& column :
       FileColumns(table.feature_names, table.cols(), table.reading.categories))
    names.push_back(column.name);
  if (names.size() == 1) return absl::OkStatus();
  return BadInput(
      "{} must have one column beside its IDs, with each row's {}, but has {}. "
      "Leave out the others with ‹--drop-column›, or name the IDs with ‹--id-column›",
      Label(table), role, text ? "sentences" : QuoteSome(names));
}

RowList NumberGroups(const View& table, const std::vector<std::string>& ids) {
  std::vector<double> codes(table.rows());
  ForValues(table, [&](std::int64_t r, std::int64_t c, std::int64_t at) {
    codes[r] += static_cast<double>(c + 1) * ValuesOf(table)[at];
  });
  RowList order(table.rows());
  std::iota(order.begin(), order.end(), 0);
  if (!ids.empty())
    std::sort(order.begin(), order.end(), [&](auto a, auto b) { return ids[a] < ids[b]; });
  RowList groups(table.rows());
  std::map<double, std::int64_t> numbers;
  for (const std::int64_t row : order)
    groups[row] =
        std::isnan(codes[row]) ? -1 : numbers.emplace(codes[row], numbers.size()).first->second;
  return groups;
}

Matrix GroupMeans(const MatrixView& rows, const RowList& groups) {
  Matrix means(groups.empty() ? 0 : std::ranges::max(groups) + 1, rows.cols());
  const Matrix counts = Matrix::Like(means);
  for (std::int64_t r = 0; r < rows.rows(); ++r) {
    for (std::int64_t c = 0; groups[r] >= 0 && c < rows.cols(); ++c) {
      double& mean = means.at(groups[r], c);
      if (!std::isnan(rows(r, c))) mean += (rows(r, c) - mean) / ++counts.at(groups[r], c);
    }
  }
  return means;
}

void TakeOutGroupMeans(const MatrixView& rows, const RowList& groups) {
  const Matrix means = GroupMeans(rows, groups);
  for (std::int64_t r = 0; r < rows.rows(); ++r) {
    for (std::int64_t c = 0; c < rows.cols(); ++c)
      rows.at(r, c) -= groups[r] < 0 ? rows(r, c) : means(groups[r], c);
  }
}

void TakeOutGroupMeans(DenseMatrix& rows, const RowList& groups) {
  if (rows.values.empty()) return;
  const Matrix all = ToMatrix(rows);
  TakeOutGroupMeans(all, groups);
  rows = ToDense(all);
}

void TakeOutGroupMeans(NormalizedView& rows, const RowList& groups) {
  DenseMatrix values = DenseCopy(rows.view);
  TakeOutGroupMeans(values, groups);
  rows.view.data = std::move(values);
  DenseMatrix offsets{std::ssize(rows.offsets), 1, rows.offsets};
  TakeOutGroupMeans(offsets, groups);
  rows.offsets.assign(offsets.values.begin(), offsets.values.end());
}

}  // namespace sumcor
