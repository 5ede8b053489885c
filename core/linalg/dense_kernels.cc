#include "core/linalg/dense_kernels.h"

#include <algorithm>
#include <cassert>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/linalg/dense_kernels.cc"
#include <hwy/foreach_target.h>
#include "core/linalg/simd-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace sumcor::HWY_NAMESPACE {
namespace {

// Sums of more floats than this go through a double.
constexpr std::int64_t kFloatRun = 256;

// Up to four whole terms, in one pass.
template <typename T, int kTerms>
void CombineSome(T* out, std::int64_t size, const Term* terms) {
  Vec<T> factors[kTerms];
  const T* in[kTerms];
  for (int t = 0; t < kTerms; ++t) {
    factors[t] = Fill(static_cast<T>(terms[t].factor));
    in[t] = terms[t].matrix.row<T>(0);
  }
  for (std::int64_t i = 0; i < size; i += kLanes<T>) {
    Vec<T> sum = hn::Mul(factors[0], Scan(in[0] + i));
    for (int t = 1; t < kTerms; ++t) sum = hn::MulAdd(factors[t], Scan(in[t] + i), sum);
    FetchAhead(out + i);
    Put(sum, out + i);
  }
}

template <typename T>
void AddToEveryRow(const MatrixView& out, const Term& term) {
  const Vec<T> factor = Fill(static_cast<T>(term.factor));
  const std::int64_t stride = out.stride();
  T* end = out.row<T>(out.rows());
  for (std::int64_t k = 0; k < stride; k += kLanes<T>) {
    const Vec<T> addend = hn::Mul(factor, Get(term.matrix.row<T>(0) + k));
    for (T* row = out.row<T>(0); row < end; row += stride) {
      Put(hn::Add(Get(row + k), addend), row + k);
    }
  }
}

template <typename T>
void CombineAs(const MatrixView& out, absl::Span<const Term> terms) {
  constexpr int kGroup = 4;
  Term group[kGroup];
  int count = 0;
  const auto flush = [&]() HWY_ATTR {
    WithCount<kGroup>(count, [&](auto size) HWY_ATTR {
      CombineSome<T, size()>(out.row<T>(0), out.rows() * out.stride(), group);
    });
    group[0] = {1, out};
    count = 1;
  };
  // Terms that alias `out` go first, before it is overwritten.
  for (const bool aliased : {true, false}) {
    for (const Term& term : terms) {
      if (term.matrix.rows() != out.rows() || (term.matrix.row(0) == out.row(0)) != aliased)
        continue;
      if (count == kGroup) flush();
      group[count++] = term;
    }
  }
  if (count == 0) {
    SetZero(out);
  } else {
    flush();
  }
  for (const Term& term : terms) {
    if (term.matrix.rows() != out.rows()) AddToEveryRow<T>(out, term);
  }
}

template <typename T>
void AddScaledAs(const MatrixView out, const MatrixView a, const MatrixView b, const T* factors) {
  const std::int64_t stride = out.stride();
  for (std::int64_t at = 0; at < out.rows() * stride; at += stride) {
    for (std::int64_t k = 0; k < stride; k += kLanes<T>) {
      Put(hn::MulAdd(Get(factors + k), Get(b.row<T>(0) + at + k), Get(a.row<T>(0) + at + k)),
          out.row<T>(0) + at + k);
    }
  }
}

template <typename T>
void ScaleRowsAs(T* out, const MatrixView a, const double* factors) {
  const std::int64_t stride = a.stride();
  const T* in = a.row<T>(0);
  for (std::int64_t r = 0; r < a.rows(); ++r, in += stride, out += stride) {
    const Vec<T> factor = Fill(static_cast<T>(factors[r]));
    for (std::int64_t k = 0; k < stride; k += kLanes<T>)
      Put(hn::Mul(factor, Scan(in + k)), out + k);
  }
}

template <typename T>
void SquareAs(T* out, const T* a, std::int64_t size) {
  for (std::int64_t i = 0; i < size; i += kLanes<T>) Put(hn::Mul(Get(a + i), Get(a + i)), out + i);
}

template <typename T>
double LargestAs(const T* a, std::int64_t size) {
  Vec<T> largest = Fill(T{});
  for (std::int64_t i = 0; i < size; i += kLanes<T>)
    largest = hn::Max(largest, hn::Abs(Scan(a + i)));
  return hn::GetLane(hn::MaxOfLanes(Tag<T>(), largest));
}

template <typename T>
double DotAs(const MatrixView& a, const MatrixView& b) {
  const std::int64_t size = a.rows() * a.stride();
  constexpr std::int64_t kRun = kFloatRun * kLanes<T>;
  double sum = 0;
  for (std::int64_t i = 0; i < size; i += kRun) {
    sum += Total<T>(
        SumVectors<T, true>(a.row<T>(0) + i, b.row<T>(0) + i, std::min(kRun, size - i), kLanes<T>));
  }
  return sum;
}

template <typename T, bool kProduct>
void AddColumnsAs(const MatrixView& a, const MatrixView& b, double* sums) {
  const std::int64_t stride = a.stride();
  for (std::int64_t r = 0; r < a.rows(); r += kFloatRun) {
    const std::int64_t size = std::min(kFloatRun, a.rows() - r) * stride;
    for (std::int64_t k = 0; k < stride; k += kLanes<T>) {
      T lanes[kLanes<T>];
      Put(SumVectors<T, kProduct>(a.row<T>(r) + k, b.row<T>(r) + k, size, stride), lanes);
      for (int lane = 0; lane < kLanes<T>; ++lane) sums[k + lane] += lanes[lane];
    }
  }
}

template <typename T>
void AdoptAs(const BasisRows& rows, BasisMoves& moves) {
  constexpr std::int64_t kRun = kFloatRun * kLanes<T>;
  const std::int64_t size = rows.fresh.rows() * rows.fresh.stride();
  const T* fresh = rows.fresh.row<T>(0);
  const T* scores = rows.scores.row<T>(0);
  const T* earlier = rows.earlier.row<T>(0);
  T* basis = rows.basis.row<T>(0);
  Vec<T> largest = Fill(T{});
  for (std::int64_t first = 0; first < size; first += kRun) {
    Vec<T> infeasibility = Fill(T{});
    Vec<T> movement = Fill(T{});
    Vec<T> alignment = Fill(T{});
    for (std::int64_t i = first, end = std::min(size, first + kRun); i < end; i += kLanes<T>) {
      const Vec<T> now = Get(fresh + i);
      const Vec<T> gap = hn::Sub(Scan(scores + i), now);
      const Vec<T> move = hn::Sub(now, Scan(basis + i));
      infeasibility = hn::MulAdd(gap, gap, infeasibility);
      movement = hn::MulAdd(move, move, movement);
      alignment = hn::MulAdd(move, hn::Sub(now, Scan(earlier + i)), alignment);
      largest = hn::Max(largest, hn::Abs(move));
      Put(now, basis + i);
    }
    moves.infeasibility += Total<T>(infeasibility);
    moves.movement += Total<T>(movement);
    moves.alignment += Total<T>(alignment);
  }
  moves.largest = std::max<double>(moves.largest, hn::GetLane(hn::MaxOfLanes(Tag<T>(), largest)));
}

template <typename T>
void AddDifferenceAs(T* out, std::int64_t size, double factor, const T* a, const T* b) {
  const Vec<T> times = Fill(static_cast<T>(factor));
  for (std::int64_t i = 0; i < size; i += kLanes<T>)
    Put(hn::MulAdd(times, hn::Sub(Scan(a + i), Scan(b + i)), Scan(out + i)), out + i);
}

// Calls body(the panel's vector, a's, b's, lane) along each row.
template <typename Body>
HWY_INLINE void ForPanels(absl::Span<const MatrixView> panels, const MatrixView& a,
                          const MatrixView& b, const Body& body) {
  const float* from = a.row<float>(0);
  float* other = b.row<float>(0);
  for (std::int64_t r = 0, rows = a.rows(); r < rows;) {
    // A lone panel's rows lie end to end, as do those of `a` and `b`.
    const std::int64_t count = panels.size() == 1 ? rows : 1;
    std::int64_t first = 0;
    for (const MatrixView& panel : panels) {
      const std::int64_t width = panel.stride();
      float* own = panel.row<float>(0) + r * width;
      for (std::int64_t i = 0, k = 0; i < count * width; i += kLanes<float>) {
        FetchAhead(own + i);
        body(own + i, Scan(from + i), other + i, first + k);
        k = k + kLanes<float> == width ? 0 : k + kLanes<float>;
      }
      from += count * width;
      other += count * width;
      first += width;
    }
    r += count;
  }
}

bool IsFloat(const MatrixView& matrix) { return matrix.precision() == Precision::kFloat; }

}  // namespace

void CombineKernel(const MatrixView& out, absl::Span<const Term> terms) {
  IsFloat(out) ? CombineAs<float>(out, terms) : CombineAs<double>(out, terms);
}
void AddScaledKernel(const MatrixView& out, const MatrixView& a, const MatrixView& b,
                     const MatrixView& factors) {
  IsFloat(out) ? AddScaledAs(out, a, b, factors.row<float>(0))
               : AddScaledAs(out, a, b, factors.row<double>(0));
}
void ScaleRowsKernel(const MatrixView& out, const MatrixView& a, const double* factors) {
  IsFloat(a) ? ScaleRowsAs(out.row<float>(0), a, factors)
             : ScaleRowsAs(out.row<double>(0), a, factors);
}
void SquareKernel(const MatrixView& out, const MatrixView& a) {
  const std::int64_t size = a.rows() * a.stride();
  IsFloat(a) ? SquareAs(out.row<float>(0), a.row<float>(0), size)
             : SquareAs(out.row<double>(0), a.row<double>(0), size);
}
void IntoPanelsKernel(absl::Span<const MatrixView> panels, const MatrixView& a,
                      const MatrixView& b) {
  ForPanels(panels, a, b, [](float* own, Vec<float> x, const float* y, std::int64_t) HWY_ATTR {
    Put(hn::Sub(x, Scan(y)), own);
  });
}
void FromPanelsKernel(absl::Span<const MatrixView> panels, const MatrixView& a, const MatrixView& b,
                      const MatrixView& offset) {
  ForPanels(panels, a, b,
            [shift = offset.row<float>(0)](const float* own, Vec<float> x, float* y, std::int64_t k)
                HWY_ATTR {
                  FetchAhead(y);
                  Put(hn::Sub(hn::Sub(x, Get(own)), Get(shift + k)), y);
                });
}
void SubtractRowsKernel(const MatrixView& out, const MatrixView& rows, const double* coefficients) {
  constexpr int kMaxVectors = 8;
  constexpr std::int64_t kStep = kLanes<double>;
  const std::int64_t stride = out.stride();
  for (std::int64_t k = 0; k < stride; k += kMaxVectors * kStep) {
    WithCount<kMaxVectors>((stride - k) / kStep, [&](auto count) HWY_ATTR {
      Vec<double> sums[count()];
      for (int v = 0; v < count(); ++v) sums[v] = Get(out.row<double>(0) + k + v * kStep);
      const double* first = rows.row<double>(0) + k;
      for (std::int64_t t = 0; t < rows.rows(); ++t) {
        for (int v = 0; v < count(); ++v)
          sums[v] =
              hn::NegMulAdd(Fill(coefficients[t]), Get(first + t * stride + v * kStep), sums[v]);
      }
      for (int v = 0; v < count(); ++v) Put(sums[v], out.row<double>(0) + k + v * kStep);
    });
  }
}
double LargestKernel(const MatrixView& a) {
  const std::int64_t size = a.rows() * a.stride();
  return IsFloat(a) ? LargestAs(a.row<float>(0), size) : LargestAs(a.row<double>(0), size);
}
void AdoptKernel(const BasisRows& rows, BasisMoves& moves) {
  IsFloat(rows.fresh) ? AdoptAs<float>(rows, moves) : AdoptAs<double>(rows, moves);
}
void AddDifferenceKernel(const MatrixView& out, double factor, const MatrixView& a,
                         const MatrixView& b) {
  const std::int64_t size = out.rows() * out.stride();
  IsFloat(out)
      ? AddDifferenceAs(out.row<float>(0), size, factor, a.row<float>(0), b.row<float>(0))
      : AddDifferenceAs(out.row<double>(0), size, factor, a.row<double>(0), b.row<double>(0));
}
double DotKernel(const MatrixView& a, const MatrixView& b) {
  return IsFloat(a) ? DotAs<float>(a, b) : DotAs<double>(a, b);
}
void ColumnSumsKernel(const MatrixView& a, double* sums) {
  IsFloat(a) ? AddColumnsAs<float, false>(a, a, sums) : AddColumnsAs<double, false>(a, a, sums);
}
void ColumnDotsKernel(const MatrixView& a, const MatrixView& b, double* sums) {
  IsFloat(a) ? AddColumnsAs<float, true>(a, b, sums) : AddColumnsAs<double, true>(a, b, sums);
}

}  // namespace sumcor::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sumcor {
namespace {

[[maybe_unused]] bool ArePanelsOf(absl::Span<const MatrixView> panels, const MatrixView& a,
                                  const MatrixView& b) {
  std::int64_t lanes = 0;
  for (const MatrixView& panel : panels) {
    if (panel.precision() != Precision::kFloat || panel.rows() != a.rows()) return false;
    lanes += panel.stride();
  }
  return SameShape(a, b) && a.precision() == Precision::kFloat && lanes == a.stride();
}

}  // namespace

void Combine(const MatrixView& out, absl::Span<const Term> terms) {
  assert(std::all_of(terms.begin(), terms.end(), [&](const Term& term) {
    return SameShape(term.matrix, out) || SameShape(term.matrix, out.Rows(0, 1));
  }));
  SUMCOR_DISPATCH(CombineKernel)(out, terms);
}
void AddScaledColumns(const MatrixView& out, const MatrixView& a, const MatrixView& b,
                      const MatrixView& factors) {
  assert(SameShape(out, a) && SameShape(out, b) && SameShape(factors, out.Rows(0, 1)));
  SUMCOR_DISPATCH(AddScaledKernel)(out, a, b, factors);
}
void ScaleRows(const MatrixView& out, const MatrixView& a, std::span<const double> factors) {
  assert(SameShape(out, a) && std::ssize(factors) >= a.rows());
  SUMCOR_DISPATCH(ScaleRowsKernel)(out, a, factors.data());
}
void SquareEntries(const MatrixView& out, const MatrixView& a) {
  assert(SameShape(out, a));
  SUMCOR_DISPATCH(SquareKernel)(out, a);
}
void SubtractIntoPanels(absl::Span<const MatrixView> panels, const MatrixView& a,
                        const MatrixView& b) {
  assert(ArePanelsOf(panels, a, b));
  SUMCOR_DISPATCH(IntoPanelsKernel)(panels, a, b);
}
void SubtractFromPanels(absl::Span<const MatrixView> panels, const MatrixView& a,
                        const MatrixView& b, const MatrixView& offset) {
  assert(ArePanelsOf(panels, a, b) && SameShape(offset, a.Rows(0, 1)));
  SUMCOR_DISPATCH(FromPanelsKernel)(panels, a, b, offset);
}
void SubtractRows(const MatrixView& out, const MatrixView& rows, const double* coefficients) {
  SUMCOR_DISPATCH(SubtractRowsKernel)(out, rows, coefficients);
}
double LargestMagnitude(const MatrixView& a) { return SUMCOR_DISPATCH(LargestKernel)(a); }
void AdoptBasis(const BasisRows& rows, BasisMoves& moves) {
  assert(SameShape(rows.fresh, rows.scores) && SameShape(rows.fresh, rows.earlier) &&
         SameShape(rows.fresh, rows.basis));
  SUMCOR_DISPATCH(AdoptKernel)(rows, moves);
}
void AddDifference(const MatrixView& out, double factor, const MatrixView& a, const MatrixView& b) {
  assert(SameShape(out, a) && SameShape(out, b));
  SUMCOR_DISPATCH(AddDifferenceKernel)(out, factor, a, b);
}
double Dot(const MatrixView& a, const MatrixView& b) {
  assert(SameShape(a, b));
  return SUMCOR_DISPATCH(DotKernel)(a, b);
}
void AddColumnSums(const MatrixView& a, double* sums) {
  SUMCOR_DISPATCH(ColumnSumsKernel)(a, sums);
}
void AddColumnDots(const MatrixView& a, const MatrixView& b, double* sums) {
  assert(SameShape(a, b));
  SUMCOR_DISPATCH(ColumnDotsKernel)(a, b, sums);
}

}  // namespace sumcor
#endif
