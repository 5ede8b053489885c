// Single-threaded vector kernels on dense matrices, dispatched to the CPU at run time.
// The operands of one call have one precision.
#ifndef SUMCOR_CORE_LINALG_DENSE_KERNELS_H_
#define SUMCOR_CORE_LINALG_DENSE_KERNELS_H_

#include <span>

#include <absl/types/span.h>

#include "core/linalg/matrix.h"
#include "core/linalg/thin_product.h"

namespace sumcor {

struct Term {
  double factor;
  MatrixView matrix;
};

// out = Σ factor · matrix. A term with one row, where `out` has more, is added to every row.
// `out` may be one of the terms.
void Combine(const MatrixView& out, absl::Span<const Term> terms);

// out = a + b · diag(factors), where `factors` is one row. `out` may be `a` or `b`.
void AddScaledColumns(const MatrixView& out, const MatrixView& a, const MatrixView& b,
                      const MatrixView& factors);

// Row r of `out` is factors[r] times that of `a`. `out` may be `a`.
void ScaleRows(const MatrixView& out, const MatrixView& a, std::span<const double> factors);
// out = a ∘ a.
void SquareEntries(const MatrixView& out, const MatrixView& a);

// For `panels` that, side by side, stand for the lanes of `a` and `b`: panels = a − b, and
// b = a − panels − offset, where `offset` is one row. All have float precision.
void SubtractIntoPanels(absl::Span<const MatrixView> panels, const MatrixView& a,
                        const MatrixView& b);
void SubtractFromPanels(absl::Span<const MatrixView> panels, const MatrixView& a,
                        const MatrixView& b, const MatrixView& offset);

// out −= Σ_t coefficients[t] · (row t of `rows`), for one row `out` in double precision.
void SubtractRows(const MatrixView& out, const MatrixView& rows, const double* coefficients);

double LargestMagnitude(const MatrixView& a);

// The rows of one view that the end of a G step touches.
struct BasisRows {
  MatrixView fresh;    // The new G.
  MatrixView scores;   // P
  MatrixView earlier;  // G before momentum moved it on. It may be `basis`.
  MatrixView basis;    // G
};

struct BasisMoves {
  double infeasibility = 0;  // ‖P − fresh‖²
  double movement = 0;       // ‖fresh − G‖²
  double alignment = 0;      // <fresh − G, fresh − earlier>
  double largest = 0;        // ‖fresh − G‖∞
};

// In one pass: adds to `moves`, then sets G = fresh.
void AdoptBasis(const BasisRows& rows, BasisMoves& moves);

// out += factor · (a − b). Where `a` is near `b`, this keeps the digits that Combine would lose.
void AddDifference(const MatrixView& out, double factor, const MatrixView& a, const MatrixView& b);

// Σ a ∘ b.
double Dot(const MatrixView& a, const MatrixView& b);

// Adds the sum of each column to sums[column]; `sums` has a.stride() entries.
void AddColumnSums(const MatrixView& a, double* sums);
// Likewise for the columns of a ∘ b.
void AddColumnDots(const MatrixView& a, const MatrixView& b, double* sums);

}  // namespace sumcor

#endif  // SUMCOR_CORE_LINALG_DENSE_KERNELS_H_
