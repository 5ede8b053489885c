// Times the large products and factorisations of dense views. bench/products.py sets them beside
// OpenBLAS's.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "core/base/clock.h"
#include "core/linalg/large_product.h"
#include "core/linalg/pivoted_cholesky.h"
#include "core/linalg/shifted_solver.h"

namespace sumcor {
namespace {

double BestSeconds(absl::FunctionRef<void()> work) {
  double best = INFINITY;
  for (int turn = 0; turn < 3; ++turn) {
    const Stopwatch stopwatch;
    work();
    best = std::min(best, stopwatch.seconds());
  }
  return best;
}

void Run(std::int64_t rows, std::int64_t cols) {
  const BufferRecycling recycling;
  ThreadPool pool(0);
  const Matrix x = Matrix::Random(rows, cols, Precision::kDouble, 1);
  Matrix gram;
  const double product = BestSeconds([&] { gram = LargeGram(pool, x); });
  const double cholesky = BestSeconds([&] { SquareRoot(pool, Clone(gram)); });
  const double band = BestSeconds([&] { const BandForm form(pool, Clone(gram)); });
  fmt::print("{} {} {}\n", product, cholesky, band);
}

}  // namespace
}  // namespace sumcor

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  sumcor::Run(std::atoll(argv[1]), std::atoll(argv[2]));
}
