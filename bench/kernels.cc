// Times X·Q and Xᵀ·R over several sparse views on two threads: ours, Eigen's and GraphBLAS's. Each
// peer gets the matrix in both orientations, and the quickest of its ways counts. Usage:
// sumcor_kernels VIEW...     Prints rows of a Markdown table.
#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include <Eigen/SparseCore>
#include <fmt/format.h>

extern "C" {
#include <GraphBLAS.h>
}

#include "core/base/clock.h"
#include "core/data/sparse_matrix.h"
#include "core/linalg/matrix_ops.h"
#include "sumcor/read.h"
#include "worker/counts/count_matrix.h"
#include "worker/matrix/data_matrix.h"
#include "worker/matrix/dense.h"
#include "worker/matrix/sparse.h"

namespace sumcor {
namespace {

constexpr int kThreads = 2;
constexpr int kRounds = 7;

using ByRows = Eigen::SparseMatrix<float, Eigen::RowMajor>;
using ByColumns = Eigen::SparseMatrix<float, Eigen::ColMajor>;
template <int kWidth>
using Thin = Eigen::Matrix<float, Eigen::Dynamic, kWidth, Eigen::RowMajor>;

void Require(bool holds, const char* what) {
  if (!holds) throw std::runtime_error(what);
}

using Graph = std::shared_ptr<GB_Matrix_opaque>;

Graph NewGraph(std::int64_t rows, std::int64_t cols, GxB_Format_Value format = GxB_BY_ROW) {
  GrB_Matrix matrix = nullptr;
  Require(GrB_Matrix_new(&matrix, GrB_FP32, rows, cols) == GrB_SUCCESS, "GrB_Matrix_new failed");
  GxB_Matrix_Option_set(matrix, GxB_FORMAT, format);
  return {matrix, [](GrB_Matrix unused) { GrB_Matrix_free(&unused); }};
}

Graph SparseGraph(const ByRows& x, GxB_Format_Value format) {
  Graph graph = NewGraph(x.rows(), x.cols(), format);
  for (int r = 0; r < x.rows(); ++r) {
    for (ByRows::InnerIterator entry(x, r); entry; ++entry)
      GrB_Matrix_setElement_FP32(graph.get(), entry.value(), r, entry.col());
  }
  GrB_Matrix_wait(graph.get(), GrB_MATERIALIZE);
  return graph;
}

template <typename Dense>
Graph FullGraph(const Dense& dense) {
  Graph graph = NewGraph(dense.rows(), dense.cols());
  const std::size_t bytes = dense.size() * sizeof(float);
  void* values = std::memcpy(std::malloc(bytes), dense.data(), bytes);
  Require(GxB_Matrix_pack_FullR(graph.get(), &values, bytes, false, nullptr) == GrB_SUCCESS,
          "GxB_Matrix_pack_FullR failed");
  return graph;
}

constexpr std::int64_t kEntriesOfCell = 500;  // Rows with more are tiled.

// One product of one view, with the operands in every library's own form.
template <int kWidth>
struct Product {
  Product(const SparseMatrix& raw, bool transposed) : transposed(transposed) {
    ThreadPool pool(1);
    const Preprocessing as_it_is{.center = false, .scale = Scale::kNone};
    if (std::ssize(raw.values) > kEntriesOfCell * raw.rows) {
      std::unique_ptr<CountRows> tiles = CountRows::Of({"", raw});
      const ColumnSums sums = tiles->Normalize(pool, {});
      matrix = MakeCountMatrix(pool, std::move(tiles), sums, as_it_is);
    } else {
      matrix = MakeDataMatrix(pool, raw, as_it_is);
    }
    // The peers get our matrix: the same order of columns, and none that is empty.
    std::vector<int> place(raw.cols);
    for (int j = 0; j < matrix->columns().size(); ++j) place[matrix->columns().source[j]] = j;
    std::vector<Eigen::Triplet<float>> triplets;
    for (int r = 0; r < raw.rows; ++r) {
      for (auto at = raw.row_starts[r]; at < raw.row_starts[r + 1]; ++at)
        triplets.emplace_back(r, place[raw.columns[at]], raw.values[at] / std::sqrt(raw.rows));
    }
    by_rows.resize(raw.rows, matrix->columns().size());
    by_rows.setFromTriplets(triplets.begin(), triplets.end());
    if (transposed) by_rows = ByRows(by_rows.transpose());
    by_columns = by_rows;
    in = Matrix::Random(by_rows.cols(), kWidth, Precision::kFloat, 1);
    out = Matrix(by_rows.rows(), kWidth, Precision::kFloat);
    eigen_in.resize(in.rows(), kWidth);
    eigen_out.setZero(out.rows(), kWidth);
    PackRows(in, reinterpret_cast<char*>(eigen_in.data()));
    graphs = {SparseGraph(by_rows, GxB_BY_ROW), SparseGraph(by_rows, GxB_BY_COL)};
    graph_in = FullGraph(eigen_in);
    graph_out = FullGraph(eigen_out);
  }

  void RunOurs(ThreadPool& pool) {
    transposed ? matrix->MultiplyTransposed(pool, in, out) : matrix->Multiply(pool, in, out);
  }
  // Adding into a full matrix is GraphBLAS's quick way. It is not charged for the zeroing.
  void RunGraph(int format) {
    Require(GrB_mxm(graph_out.get(), nullptr, GrB_PLUS_FP32, GrB_PLUS_TIMES_SEMIRING_FP32,
                    graphs[format].get(), graph_in.get(), nullptr) == GrB_SUCCESS,
            "GrB_mxm failed");
  }

  void CheckAgreement() {
    GrB_Matrix_assign_FP32(graph_out.get(), nullptr, nullptr, 0, GrB_ALL, out.rows(), GrB_ALL,
                           kWidth, nullptr);
    RunGraph(0);
    const float slack = 1e-4F * eigen_out.cwiseAbs().maxCoeff();
    for (std::int64_t r = 0; r < out.rows(); r += 101) {
      float theirs = NAN;
      GrB_Matrix_extractElement_FP32(&theirs, graph_out.get(), r, r % kWidth);
      const double ours = out(r, r % kWidth);
      Require(std::abs(ours - theirs) < slack && std::abs(ours - eigen_out(r, r % kWidth)) < slack,
              "the products differ");
    }
  }

  bool transposed;
  std::unique_ptr<DataMatrix> matrix;
  Matrix in, out;
  ByRows by_rows;
  ByColumns by_columns;
  Thin<kWidth> eigen_in, eigen_out;
  std::vector<Graph> graphs;
  Graph graph_in, graph_out;
};

// The median of each, taking turns.
std::vector<double> Time(const std::vector<std::function<void()>>& ways) {
  std::vector<std::vector<double>> seconds(ways.size());
  for (int round = 0; round < kRounds; ++round) {
    for (std::size_t way = 0; way < ways.size(); ++way) {
      const Stopwatch stopwatch;
      ways[way]();
      seconds[way].push_back(stopwatch.seconds());
    }
  }
  std::vector<double> medians;
  for (std::vector<double>& times : seconds) {
    std::sort(times.begin(), times.end());
    medians.push_back(times[kRounds / 2]);
  }
  return medians;
}

template <int kWidth>
void Compare(ThreadPool& pool, const std::vector<View>& views, bool transposed) {
  constexpr std::int64_t kStreamRows = 8 << 20;
  std::vector<std::unique_ptr<Product<kWidth>>> products;
  double least_bytes = 0;
  for (const View& view : views) {
    const auto& p = *products.emplace_back(
        std::make_unique<Product<kWidth>>(std::get<SparseMatrix>(view.data), transposed));
    least_bytes +=
        static_cast<double>(8 * p.by_rows.nonZeros() + 4 * kWidth * (p.in.rows() + p.out.rows()));
  }
  const auto each = [&](auto run) {
    return [&, run] {
      GxB_Global_Option_set(GxB_GLOBAL_NTHREADS, 1);
      pool.For(std::ssize(products), [&](std::int64_t i) { run(*products[i]); });
    };
  };
  const auto threaded_graph = [&] {
    GxB_Global_Option_set(GxB_GLOBAL_NTHREADS, kThreads);
    for (const auto& p : products) p->RunGraph(0);
  };
  const Matrix stream(3 * kStreamRows, 8, Precision::kFloat);
  const auto third = [&](int i) { return stream.Rows(i * kStreamRows, (i + 1) * kStreamRows); };
  SetZero(stream);
  const std::vector<double> s =
      Time({each([&](auto& p) { p.RunOurs(pool); }),
            each([](auto& p) { p.eigen_out.noalias() = p.by_rows * p.eigen_in; }),
            each([](auto& p) { p.eigen_out.noalias() = p.by_columns * p.eigen_in; }),
            each([](auto& p) { p.RunGraph(0); }), each([](auto& p) { p.RunGraph(1); }),
            threaded_graph, [&] {
              Assign(pool, third(0), {{1, third(1)}, {2, third(2)}});
            }});
  for (const auto& p : products) p->CheckAgreement();
  const double bandwidth = static_cast<double>(stream.rows() * stream.row_bytes()) / s[6];
  const double eigen = std::min(s[1], s[2]);
  const double graph = std::min({s[3], s[4], s[5]});
  fmt::print("{} | {} | {:.1f} | {:.1f} | {:.1f} | {:.2f} | {:.0f}% of {:.0f} GB/s\n", kWidth,
             transposed ? "XᵀR" : "XQ", 1e3 * s[0], 1e3 * eigen, 1e3 * graph,
             std::min(eigen, graph) / s[0], 100 * least_bytes / s[0] / bandwidth, bandwidth / 1e9);
}

}  // namespace
}  // namespace sumcor

int main(int argc, char** argv) {
  GrB_init(GrB_NONBLOCKING);
  sumcor::ThreadPool pool(sumcor::kThreads, sumcor::ThreadPool::Idle::kSleep);
  std::vector<sumcor::View> views;
  for (int i = 1; i < argc; ++i) views.push_back(sumcor::ReadView(argv[i]).value());
  const auto& first = std::get<sumcor::SparseMatrix>(views[0].data);
  const auto each_way = [&](auto compare) {
    for (const bool transposed : {false, true}) compare(pool, views, transposed);
  };
  if (std::ssize(first.values) > sumcor::kEntriesOfCell * first.rows) {
    each_way(sumcor::Compare<16>);
    return 0;
  }
  each_way(sumcor::Compare<5>);
  each_way(sumcor::Compare<100>);
}
