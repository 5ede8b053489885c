#include "worker/solver/own_rows.h"

#include <numeric>

namespace sumcor {
namespace {

DenseMatrix CovariatesAt(const DenseMatrix& covariates, RowList places, std::int64_t first) {
  if (covariates.cols == 0) return {};
  for (std::int64_t& place : places) place += first;
  return std::get<DenseMatrix>(SelectRows({"", covariates}, places).data);
}

}  // namespace

OwnRows OwnRowsOf(const View& view, const RowList& rows, const DenseMatrix& covariates,
                  std::int64_t first) {
  if (rows.empty()) return OwnRowsOf(View(view), rows, covariates, first);
  RowPlaces where{std::ssize(rows), {}};
  RowList own;
  for (std::int64_t s = 0; s < where.samples; ++s) {
    if (rows[s] < 0) continue;
    own.push_back(rows[s]);
    where.places.push_back(s);
  }
  OwnRows picked{SelectRows(view, own), {}, CovariatesAt(covariates, where.places, first)};
  if (own.size() == rows.size()) where.places = {};
  picked.where = std::move(where);
  return picked;
}

OwnRows OwnRowsOf(View&& view, const RowList& rows, const DenseMatrix& covariates,
                  std::int64_t first) {
  if (!rows.empty()) return OwnRowsOf(view, rows, covariates, first);
  const std::int64_t count = view.rows();
  RowList places(covariates.cols > 0 ? count : 0);
  std::iota(places.begin(), places.end(), 0);
  return {std::move(view), {count, {}}, CovariatesAt(covariates, places, first)};
}

}  // namespace sumcor
