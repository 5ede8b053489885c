#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "core/descent_kernels.h"
#include "core/matrix_ops.h"
#include "core/view_util.h"
#include "worker/frequent_columns.h"
#include "worker/gram_design.h"
#include "worker/sparse_columns.h"

namespace sumcor {
namespace {

// Float totals are folded into doubles after this many columns.
constexpr std::int64_t kColumnRun = 2048;
constexpr std::int64_t kVectorLanes = kVectorBytes / sizeof(float);

class SparseDesign final : public Design {
 public:
  SparseDesign(std::int64_t rows, CompressedColumns storage, bool centred)
      : Design(rows, std::exchange(storage.columns, {})),
        storage_(std::move(storage)),
        x_{storage_.starts.data(), storage_.entries.data(), storage_.means.data(),
           this->columns().squared_norms.data()},
        centred_(centred) {}

  Precision precision() const override { return Precision::kFloat; }
  std::int64_t stored_entries() const override { return x_.starts[columns().size()]; }
  bool IsExact(const Penalty& /*penalty*/) const override { return false; }

  void Multiply(ThreadPool& pool, const MatrixView& weights, const MatrixView& scores) override {
    SetZero(scores);
    const std::int64_t first = FrequentFor(scores).size();
    FrequentFor(scores).Scatter(pool, weights, scores);
    ForLanes(pool, first, scores,
             [&](const Panel& panel) { ScatterColumns(x_, panel, weights, scores); });
    if (centred_) CenterColumns(pool, scores);
  }

  void MultiplyTransposed(ThreadPool& pool, const MatrixView& thin,
                          const MatrixView& out) override {
    const std::vector<double> sums = ForBlocks(pool, thin, thin.stride(), [&](const Block& block) {
      AddColumnSums(block(thin), block.sums());
    });
    const std::vector<float> totals(sums.begin(), sums.end());
    const FrequentColumns& frequent = FrequentFor(thin);
    SetZero(out.Rows(0, frequent.size()));
    frequent.Gather(pool, thin, out);
    ForBlocks(pool, out, 0, [&](const Block& block) {
      const std::int64_t first = std::clamp(frequent.size(), block.begin(), block.end());
      SetZero(out.Rows(first, block.end()));
      GatherColumns(x_, {first, block.end(), 0, out.stride()}, thin, out);
      for (std::int64_t j = block.begin(); centred_ && j < block.end(); ++j) {
        float* __restrict row = out.row<float>(j);
        const float mean = x_.means[j];
        for (std::size_t lane = 0; lane < totals.size(); lane += kVectorLanes) {
          for (std::size_t k = 0; k < kVectorLanes; ++k) row[lane + k] -= mean * totals[lane + k];
        }
      }
    });
  }

  double Minimize(ThreadPool& pool, const MatrixView& target, const Penalty& penalty, int passes,
                  const MatrixView& weights, const MatrixView& scores) override {
    const std::int64_t frequent = penalty.graph ? 0 : FrequentFor(scores).size();
    const std::vector<std::int64_t> cuts = CutLanes(scores, penalty);
    const std::int64_t count = std::ssize(cuts) - 1;
    const Matrix memory(count > 1 ? rows() : 0, scores.cols(), Precision::kFloat);
    const auto rows_of = [&](std::int64_t p) {
      return MatrixView((count > 1 ? MatrixView(memory) : scores).row<float>(0) + rows() * cuts[p],
                        rows(), std::min(scores.cols(), cuts[p + 1]) - cuts[p], Precision::kFloat);
    };
    const std::vector<double> sums =
        ForBlocks(pool, scores, scores.stride(), [&](const Block& block) {
          for (std::int64_t p = 0; p < count; ++p) {
            SubtractIntoPanel(block(rows_of(p)), block(target), block(scores), cuts[p]);
            AddColumnSums(block(rows_of(p)), block.sums() + cuts[p]);
          }
        });
    std::vector<double> steps(count);
    std::vector<Matrix> offsets(count);
    pool.For(count, [&](std::int64_t p) {
      const Panel panel{frequent, columns().size(), cuts[p], cuts[p + 1]};
      Residual residual{rows_of(p), &sums[cuts[p]], std::vector<double>(cuts[p + 1] - cuts[p])};
      steps[p] = Pass(pool, panel, penalty, weights, residual);
      for (int pass = 1; pass < passes; ++pass) Pass(pool, panel, penalty, weights, residual);
      offsets[p] = RowOf(residual.drift, 1, residual.rows);
    });
    ForBlocks(pool, scores, 0, [&](const Block& block) {
      for (std::int64_t p = 0; p < count; ++p)
        SubtractFromPanel(block(rows_of(p)), block(target), block(scores), cuts[p], offsets[p]);
    });
    return std::accumulate(steps.begin(), steps.end(), 0.0);
  }

 private:
  // T − X Q in one panel's lanes. It gets only the stored entries' share of each step, and so
  // drifts by a constant in each lane.
  struct Residual {
    MatrixView rows;
    const double* first_sums;
    std::vector<double> drift;

    template <typename T>
    std::vector<T> Sums() const {
      std::vector<T> sums(drift.size());
      for (std::size_t k = 0; k < sums.size(); ++k)
        sums[k] = static_cast<T>(first_sums[k] - static_cast<double>(rows.rows()) * drift[k]);
      return sums;
    }
  };

  // Components do not interact unless the penalty ties them. A few at a time, their residual stays
  // in the cache, and threads can share a view.
  static std::vector<std::int64_t> CutLanes(const MatrixView& scores, const Penalty& penalty) {
    constexpr std::int64_t kWidth = 4 * kVectorLanes;
    std::vector<std::int64_t> cuts = {0};
    while (penalty.l21 == 0 && scores.stride() - cuts.back() > kWidth + kVectorLanes)
      cuts.push_back(cuts.back() + kWidth);
    cuts.push_back(scores.stride());
    return cuts;
  }

  // Made on first use, which is always with the fit's K.
  const FrequentColumns& FrequentFor(const MatrixView& thin) {
    if (!frequent_) frequent_.emplace(x_, columns().size(), thin);
    return *frequent_;
  }

  // The frequent columns come before the panel's first.
  double Pass(ThreadPool& pool, Panel panel, const Penalty& penalty, const MatrixView& weights,
              Residual& residual) const {
    double steps = panel.first == 0
                       ? 0
                       : frequent_->Descend(pool, penalty, weights, panel.first_lane, residual.rows,
                                            residual.Sums<double>(), residual.drift);
    std::vector<float> mean_steps(residual.drift.size());
    std::vector<float> squared_steps(residual.drift.size());
    for (; panel.first < columns().size(); panel.first = panel.last) {
      panel.last = std::min(columns().size(), panel.first + kColumnRun);
      DescendSparse(x_, panel, penalty, weights, residual.rows,
                    {residual.Sums<float>().data(), mean_steps.data(), squared_steps.data()});
      for (std::size_t k = 0; k < mean_steps.size(); ++k) {
        residual.drift[k] += std::exchange(mean_steps[k], 0);
        steps += std::exchange(squared_steps[k], 0);
      }
    }
    return steps;
  }

  // The arithmetic of a lane is the same however they are split.
  template <typename Body>
  void ForLanes(ThreadPool& pool, std::int64_t first_column, const MatrixView& shape,
                Body body) const {
    constexpr std::int64_t kFewestVectors = 2;
    const std::int64_t vectors = shape.stride() / kVectorLanes;
    const std::int64_t parts =
        std::clamp<std::int64_t>(vectors / kFewestVectors, 1, 1 + pool.idle_threads());
    pool.For(parts, [&](std::int64_t part) {
      body(Panel{first_column, columns().size(), vectors * part / parts * kVectorLanes,
                 vectors * (part + 1) / parts * kVectorLanes});
    });
  }

  CompressedColumns storage_;
  SparseColumns x_;
  bool centred_;
  std::optional<FrequentColumns> frequent_;
};

}  // namespace

std::unique_ptr<Design> MakeDesign(ThreadPool& pool, const SparseMatrix& raw,
                                   const Preprocessing& preprocessing) {
  std::optional<CompressedColumns> storage = CompressColumns(pool, raw, preprocessing);
  if (!storage) return MakeDesign(pool, WithoutRepeats(raw), preprocessing);
  if (std::unique_ptr<Design> exact = MakeCollinearDesign(pool, raw, storage->columns))
    return exact;
  return std::make_unique<SparseDesign>(raw.rows, *std::move(storage), preprocessing.center);
}

}  // namespace sumcor
