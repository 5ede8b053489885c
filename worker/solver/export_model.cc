#include "worker/solver/export_model.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/linalg/matrix_ops.h"

namespace sumcor {
namespace {

// Appends, for each duplicate, a copy of the row of the column that stood for it, and zeros for the
// unused.
Matrix ForAllListed(const Columns& columns, Matrix rows) {
  const std::int64_t more = std::ssize(columns.duplicates) + std::ssize(columns.unused);
  if (more == 0) return rows;
  Matrix all(rows.rows() + more, rows.cols(), rows.precision());
  Copy(all.Rows(0, rows.rows()), rows);
  std::int64_t next = rows.rows();
  for (const Duplicate& duplicate : columns.duplicates) {
    Copy(all.Rows(next, next + 1),
         rows.Rows(duplicate.representative, duplicate.representative + 1));
    ++next;
  }
  return all;
}

// In the file's units, in the model's order.
std::vector<double> SpreadsOf(const Columns& columns) {
  std::vector<double> spreads(columns.size());
  for (std::int64_t j = 0; j < columns.size(); ++j)
    spreads[j] = std::sqrt(columns.squared_norms[j]) / columns.scales[j];
  for (const Duplicate& duplicate : columns.duplicates)
    spreads.push_back(std::sqrt(columns.squared_norms[duplicate.representative]) /
                      std::abs(duplicate.scale));
  spreads.resize(spreads.size() + columns.unused.size());
  return spreads;
}

}  // namespace

void ExportWeights(const Columns& columns, Matrix weights, ViewModel& model) {
  model.columns = columns.source;
  model.means = columns.means;
  std::vector<double> factors = columns.scales;
  std::vector<double> copies(columns.duplicates.empty() ? 0 : columns.size(), 1);
  for (const Duplicate& duplicate : columns.duplicates) ++copies[duplicate.representative];
  for (std::size_t j = 0; j < copies.size(); ++j) factors[j] /= copies[j];
  for (const Duplicate& duplicate : columns.duplicates) {
    model.columns.push_back(duplicate.source);
    model.means.push_back(duplicate.mean);
    factors.push_back(duplicate.scale / copies[duplicate.representative]);
  }
  const bool extreme = std::any_of(factors.begin(), factors.end(), [](double x) {
    return std::abs(x) < 1e-20 || std::abs(x) > 1e20;
  });
  for (const auto& [source, mean] : columns.unused) {
    model.columns.push_back(source);
    model.means.push_back(mean);
    factors.push_back(0);
  }
  if (columns.effects.cols > 0) model.covariates.effects = ToMatrix(columns.effects);
  model.weights =
      ForAllListed(columns, extreme ? Cast(weights, Precision::kDouble) : std::move(weights));
  ScaleRows(model.weights, factors);
}

void ExportLoadings(ThreadPool& pool, DataMatrix& matrix, const MatrixView& scores,
                    ViewModel& model) {
  const Columns& columns = matrix.columns();
  Matrix products(columns.size(), scores.cols(), scores.precision());
  matrix.MultiplyTransposed(pool, scores, products);
  std::vector<double> factors = columns.squared_norms;
  for (double& factor : factors) factor = 1 / std::sqrt(factor);
  for (const Duplicate& duplicate : columns.duplicates)
    factors.push_back(std::copysign(factors[duplicate.representative], duplicate.scale));
  factors.resize(factors.size() + columns.unused.size());
  model.spreads = SpreadsOf(columns);
  model.loadings = ForAllListed(columns, std::move(products));
  ScaleRows(model.loadings, factors);
}

std::vector<double> VarianceExplained(const ViewModel& model, const Columns& columns,
                                      bool standardized) {
  constexpr std::int64_t kRun = 256;  // Floats are summed in short runs.

  const MatrixView loadings =
      model.loadings.Rows(0, columns.size() + std::ssize(columns.duplicates));
  const double largest = *std::max_element(model.spreads.begin(), model.spreads.end());
  std::vector<double> shares(loadings.stride());
  std::vector<double> factors(kRun);
  double total = standardized ? static_cast<double>(loadings.rows()) : 0;
  for (std::int64_t first = 0; first < loadings.rows(); first += kRun) {
    MatrixView run = loadings.Rows(first, std::min(first + kRun, loadings.rows()));
    Matrix scaled;
    if (!standardized) {
      for (std::int64_t j = 0; j < run.rows(); ++j)
        total += std::pow(factors[j] = model.spreads[first + j] / largest, 2);
      scaled = Clone(run);
      ScaleRows(scaled, factors);
      run = scaled;
    }
    AddColumnDots(run, run, shares.data());
  }
  shares.resize(loadings.cols());
  for (double& share : shares) share /= total;
  return shares;
}

std::vector<double> CorrelationsWith(const std::vector<double>& values, const MatrixView& scores) {
  if (values.empty()) return {};
  const auto rows = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / rows;
  double squares = 0;
  std::vector<double> correlations(scores.cols());
  for (std::int64_t r = 0; r < scores.rows(); ++r) {
    squares += (values[r] - mean) * (values[r] - mean);
    for (std::int64_t k = 0; k < scores.cols(); ++k)
      correlations[k] += (values[r] - mean) * scores(r, k);
  }
  for (double& correlation : correlations) correlation /= std::sqrt(squares);
  return correlations;
}

std::vector<double> ThirdMoments(const MatrixView& weights, const Columns& columns) {
  constexpr std::int64_t kRun = 64;
  std::vector<double> third_moments(weights.stride());
  WithType(weights.precision(), [&]<typename T>(T) {
    constexpr std::int64_t kLanes = kVectorBytes / sizeof(T);
    for (std::int64_t first = 0; first < weights.rows(); first += kRun) {
      const std::int64_t last = std::min(weights.rows(), first + kRun);
      for (std::int64_t lane = 0; lane < weights.stride(); lane += kLanes) {
        std::array<T, kLanes> sums{};
        for (std::int64_t j = first; j < last; ++j) {
          const auto norm = static_cast<T>(std::sqrt(columns.squared_norms[j]));
          const T* row = weights.row<T>(j) + lane;
          for (std::int64_t k = 0; k < kLanes; ++k)
            sums[k] += (norm * row[k]) * (norm * row[k]) * (norm * row[k]);
        }
        for (std::int64_t k = 0; k < kLanes; ++k) third_moments[lane + k] += sums[k];
      }
    }
  });
  third_moments.resize(weights.cols());
  return third_moments;
}

}  // namespace sumcor
