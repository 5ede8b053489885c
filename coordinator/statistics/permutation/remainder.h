// What is left of the views once the earlier components are taken out.
#ifndef SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_REMAINDER_H_
#define SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_REMAINDER_H_

#include <cstdint>
#include <vector>

#include <absl/functional/function_ref.h>

#include "coordinator/plan/problem.h"
#include "coordinator/solver/view_group.h"
#include "coordinator/statistics/permutation/statistic.h"

namespace sumcor {

// For a process that has the views condensed. It makes no call to a view or to a team.
class Remainder {
 public:
  // `group` was prepared on `samples`, and `views` come from it.
  Remainder(const Problem& problem, const ViewGroup& group, const RowList& samples,
            std::vector<Condensed> views);

  // The columns to condense a view to, for a test of so many components.
  static std::int64_t WidthFor(const Problem& problem, const ViewGroup& group, int view,
                               int components);

  // Appends each statistic for the shuffles from `first` on, one shuffle after another. It is told
  // how many are done. Once `stopped` says so, it appends only the first ones. If `alone` is a view
  // and not −1, only that is shuffled, and only its agreement with the others counts.
  void MeasureShuffles(int alone, std::int64_t first, std::int64_t count, const OnCount& on_count,
                       absl::FunctionRef<bool()> stopped, std::vector<double>& values) const;
  // Those that take part.
  std::int64_t samples() const { return pairing_.samples; }
  std::int64_t statistics() const { return std::ssize(statistics_); }
  // Takes out the views' scores of the pattern that this statistic finds, and gives their sum.
  // Nothing may follow the `last`.
  Matrix TakeOutPattern(std::size_t statistic, bool last);

 private:
  struct Source {
    Condensed view;
    RowList places;
    RowList starts;
    double strong_ridge;
    double weak_ridge;
    bool selects;
    Matrix nuisance = {};  // A row for each direction, over the view's own samples.
    std::vector<double> weights = {};
  };

  static void AddNuisance(const MatrixView& own_rows, Source& source);
  // Ordered rows become the coefficients of cosines, which are nearly independent even in a random
  // walk, and so may change sign. That needs the samples that every view has.
  void TurnIntoCosines();
  // Changes of sign part the times at which the views are both noisy. Only the real rows have this.
  double CoincidenceInTime(const Statistic& statistic, const Pairing& pairing) const;
  // A pattern must be the same in all views, so it is sought with one weight for each sample.
  void ShareWeights();
  enum class Purpose { kTest, kPattern };
  void Rebuild(Purpose purpose);

  const Problem& problem_;
  ThreadPool& pool_;
  Pairing pairing_;
  std::vector<double> row_factors_;
  std::vector<Source> sources_;
  std::uint64_t step_ = 0;
  const std::int64_t given_samples_;
  RowList series_;  // If they are ordered: the samples that were turned into cosines.
  std::vector<TestedView> views_;
  std::vector<Statistic> statistics_;
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_REMAINDER_H_
