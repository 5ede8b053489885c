// A sparse view in float32, by compressed columns, with implicit centring.
#ifndef SUMCOR_WORKER_MATRIX_SPARSE_H_
#define SUMCOR_WORKER_MATRIX_SPARSE_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <variant>

#include "worker/matrix/csr_to_csc.h"
#include "worker/matrix/data_matrix.h"
#include "worker/matrix/frequent_columns.h"
#include "worker/matrix/low_rank.h"

namespace sumcor {

class SparseDataMatrix final : public DataMatrix {
 public:
  SparseDataMatrix(std::int64_t rows, CompressedColumns storage, bool centred,
                   const LowRankPart& part);

  std::variant<GramMatrix*, SparseDataMatrix*> storage() override { return this; }
  Precision precision() const override { return Precision::kFloat; }
  std::int64_t stored_entries() const override { return stored_entries_; }
  void Multiply(ThreadPool& pool, const MatrixView& weights, const MatrixView& scores) override;
  void MultiplyTransposed(ThreadPool& pool, const MatrixView& thin, const MatrixView& out) override;

  const SparseColumns& stored() const { return x_; }
  const LowRankPart& low_rank() const { return low_rank_; }
  // Made on first use, which is always with the fit's K.
  const FrequentColumns& FrequentFor(const MatrixView& thin);
  // Empties those columns of stored(), for a view that will always take them together.
  void KeepFrequentByRowsOnly();
  // How many vectors wide a panel should be, for a trip through the columns from this one on.
  std::int64_t PanelVectors(std::int64_t first_column) const;

 private:
  CompressedColumns storage_;
  SparseColumns x_;
  std::int64_t stored_entries_;
  bool centred_;
  LowRankPart low_rank_;
  std::optional<FrequentColumns> frequent_;
  std::optional<SparseRows> rare_;  // The other columns, once a product has wanted them.
};

// A SparseDataMatrix; but see MakeNarrowSparse.
std::unique_ptr<DataMatrix> MakeDataMatrix(ThreadPool& pool, const SparseMatrix& raw,
                                           const Preprocessing& preprocessing);

}  // namespace sumcor

#endif  // SUMCOR_WORKER_MATRIX_SPARSE_H_
