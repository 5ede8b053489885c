// Shuffles of one view's rows that leave a nuisance where it is (Huh and Jhun, 2001).
#ifndef SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_SHUFFLER_H_
#define SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_SHUFFLER_H_

#include <cstdint>
#include <vector>

#include "core/base/random.h"
#include "core/base/thread_pool.h"
#include "core/data/subset.h"
#include "core/linalg/matrix.h"

namespace sumcor {

// Exchanges each group's first row with its mean, and so is its own inverse. `starts` are as
// GroupStarts gives them.
void ReflectGroups(const RowList& starts, const MatrixView& rows);

// Rows are weighted, and turned into a basis in which the nuisance takes up a few of them, and all
// others stay nearly as they were. Only those others move. With groups, a row first becomes its
// group's mean or a contrast within it, and the nuisance takes up some of each kind, since they
// vary differently.
class Shuffler {
 public:
  // `weights` are for the rows as ReflectGroups leaves them.
  Shuffler(ThreadPool& pool, const MatrixView& nuisance, RowList starts,
           std::vector<double> weights);

  // The view in that basis, without the nuisance. It also settles which rows may change places:
  // those with the same `gaps`, or groups of one size.
  Matrix Adopt(const MatrixView& view, const std::vector<std::uint64_t>& gaps);

  // These two leave the weights in, and the third takes them out.
  void IntoBasis(const MatrixView& rows) const;
  void OutOfBasis(const MatrixView& rows) const;
  void Unweigh(const MatrixView& rows) const;

  // Each row's place, or the complement of that if it changes sign. Signs change by whole groups,
  // and for rows that have few of their kind to change places with.
  std::vector<std::int32_t> Draw(Random& random) const;

 private:
  bool grouped() const { return std::ssize(starts_) <= starts_.back(); }
  void ReflectNuisance(const MatrixView& rows) const;
  // Of the rows that are `chosen`.
  void SetAside(ThreadPool& pool, const MatrixView& nuisance, const RowList& chosen);

  RowList starts_;
  std::vector<double> weights_;
  std::vector<Matrix> mirrors_;  // Orthonormal columns U, for the reflections I − 2 U Uᵀ.
  std::vector<double> kept_;     // 0 for a row that the nuisance takes up, and else 1.
  std::vector<RowList> kinds_;   // The groups that may change places.
  bool filled_ = false;
};

}  // namespace sumcor

#endif  // SUMCOR_COORDINATOR_STATISTICS_PERMUTATION_SHUFFLER_H_
