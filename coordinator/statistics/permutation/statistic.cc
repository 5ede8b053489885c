#include "coordinator/statistics/permutation/statistic.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>
#include <utility>

#include "coordinator/statistics/permutation/selection.h"
#include "core/base/tuning.h"
#include "core/linalg/large_product.h"
#include "core/linalg/matrix_ops.h"
#include "core/linalg/pivoted_cholesky.h"
#include "core/linalg/symmetric_eigen.h"

namespace sumcor {
namespace {

using PerView = std::vector<Matrix>;

// Scores to search from. They are not shuffled with the rows, or the search would know the rows'
// true order, and the test would not be exact.
PerView RandomScores(const ShuffledViews& views, std::uint64_t seed = 0) {
  PerView scores;
  Random random(seed);
  const Matrix& first = scores.emplace_back(views.pairing().samples, views.count());
  for (std::int64_t s = 0; s < first.rows(); ++s)
    std::fill_n(first.row<double>(s), first.cols(), random.Normal());
  while (std::ssize(scores) < views.pairing().size()) scores.push_back(Clone(scores[0]));
  return scores;
}

PerView WeightsOf(const Statistic& statistic, const ShuffledViews& views, const PerView& scores) {
  PerView weights(scores.size());
  for (int i = 0; i < std::ssize(scores); ++i)
    weights[i] = views.Weights(i, statistic.factors[i], scores);
  return weights;
}

PerView ScoresOf(const Statistic& statistic, const ShuffledViews& views, const PerView& weights) {
  PerView scores(weights.size());
  for (int i = 0; i < std::ssize(weights); ++i)
    scores[i] = views.Scores(i, statistic.factors[i], weights[i]);
  return scores;
}

// Over all views, for each shuffle.
Matrix DotsOf(const PerView& a, const PerView& b) {
  Matrix dots(1, a[0].cols());
  for (std::size_t i = 0; i < a.size(); ++i) AddColumnDots(a[i], b[i], dots.row<double>(0));
  return dots;
}

// Takes out of `vectors` their part along the `unit` ones, and gives its size.
Matrix TakeOut(const PerView& unit, const PerView& vectors) {
  Matrix dots = DotsOf(unit, vectors);
  const Matrix negated = Clone(dots);
  Combine(negated, {{-1, dots}});
  for (std::size_t i = 0; i < unit.size(); ++i)
    AddScaledColumns(vectors[i], vectors[i], unit[i], negated);
  return dots;
}

// Gives the lengths that they had. Mere rounding becomes zero, and so ends that shuffle's search.
Matrix MakeUnit(const PerView& vectors) {
  Matrix lengths = DotsOf(vectors, vectors);
  std::vector<double> factors(lengths.cols());
  for (std::int64_t c = 0; c < lengths.cols(); ++c) {
    double& length = lengths.at(0, c);
    length = length > 1e-16 ? std::sqrt(length) : 0;
    factors[c] = length > 0 ? 1 / length : 0;
  }
  for (const Matrix& part : vectors) ScaleColumns(part, factors);
  return lengths;
}

// For each shuffle, the tridiagonal form of the matrix whose blocks are c_ij R_iᵀ R_j. If there is
// a `basis`, it gets the vectors, which are then kept orthogonal.
std::vector<Matrix> Lanczos(const Statistic& statistic, const ShuffledViews& views,
                            std::int64_t steps, std::vector<PerView>* basis) {
  std::int64_t dimensions = 0;
  for (const Matrix& factor : statistic.factors) dimensions += factor.cols();
  steps = std::min(steps, dimensions);
  std::vector<Matrix> projected(views.count());
  for (Matrix& form : projected) form = Matrix(steps, steps);
  std::vector<PerView> last_two;
  std::vector<PerView>& vectors = basis != nullptr ? *basis : last_two;
  PerView next = WeightsOf(statistic, views, RandomScores(views));
  for (std::int64_t step = 0; step < steps; ++step) {
    const Matrix lengths = MakeUnit(next);
    if (last_two.size() == 2) last_two.erase(last_two.begin());
    const PerView scores =
        ScoresOf(statistic, views, vectors.emplace_back(std::exchange(next, {})));
    next = WeightsOf(statistic, views, scores);
    const Matrix diagonal = TakeOut(vectors.back(), next);
    // A weak ridge crowds the spectrum, and one pass would then leave too much.
    for (int pass = 0; pass < (basis != nullptr ? 2 : 1); ++pass) {
      for (const PerView& earlier : vectors) TakeOut(earlier, next);
    }
    for (std::int64_t c = 0; c < views.count(); ++c) {
      projected[c].at(step, step) = diagonal(0, c);
      if (step > 0)
        projected[c].at(step, step - 1) = projected[c].at(step - 1, step) = lengths(0, c);
    }
  }
  return projected;
}

double AllLinks(const Pairing& pairing) {
  double links = 0;
  for (int i = 0; i < pairing.size(); ++i) links += pairing.LinkTotal(i);
  return links;
}

// For each shuffle, over the pairs of views by their links.
std::vector<double> MeanProducts(const Pairing& pairing, const PerView& scores) {
  const double links = AllLinks(pairing);
  std::vector<double> values(scores[0].cols());
  for (int a = 0; a < pairing.size(); ++a) {
    for (int b = a + 1; b < pairing.size(); ++b) {
      std::vector<double> dots(scores[a].stride());
      AddColumnDots(scores[a], scores[b], dots.data());
      for (std::size_t c = 0; c < values.size(); ++c)
        values[c] += 2 * pairing.Link(a, b) * dots[c] / links;
    }
  }
  return values;
}

// One search may miss the pattern, which would then pass for the next one too.
PerView BestSelection(const Statistic& statistic, const ShuffledViews& views) {
  PerView best;
  for (int start = 0; start < tuning::kSelectionStarts; ++start) {
    PerView found = SelectFew(statistic, views, RandomScores(views, start), 1);
    if (best.empty() || MeanProducts(views.pairing(), found) > MeanProducts(views.pairing(), best))
      best = std::move(found);
  }
  return best;
}

// For each shuffle, the root of the sum of all squared correlations, in the mean over pairs.
std::vector<double> AllPatterns(const Statistic& statistic, const ShuffledViews& views) {
  const Pairing& pairing = views.pairing();
  const Matrix squares(1, views.count());
  for (int b = 1; b < pairing.size(); ++b) {
    PerView scores(pairing.size());
    for (Matrix& zeros : scores) zeros = Matrix(pairing.samples, views.count());
    for (std::int64_t j = 0; j < statistic.factors[b].cols(); ++j) {
      const Matrix unit(statistic.factors[b].cols(), views.count());
      std::fill_n(unit.row<double>(j), unit.cols(), 1);
      scores[b] = views.Scores(b, statistic.factors[b], unit);
      for (int a = 0; a < b; ++a) {
        const Matrix cross = views.Weights(a, statistic.factors[a], scores);
        AddColumnDots(cross, cross, squares.row<double>(0));
      }
    }
  }
  std::vector<double> values(views.count());
  for (std::int64_t c = 0; c < views.count(); ++c)
    values[c] = std::sqrt(2 * squares(0, c) / AllLinks(pairing));
  return values;
}

}  // namespace

Matrix NoWiderThanTall(ThreadPool& pool, const MatrixView& view) {
  if (view.cols() <= view.rows()) return Clone(view);
  const Matrix root = SquareRoot(pool, LargeGram(pool, Strided(view).T()));
  return root.rows() == 0 ? Matrix(view.rows(), 1) : Transposed(root);
}

Matrix SmootherFactor(ThreadPool& pool, const MatrixView& view, double ridge) {
  if (view.cols() > view.rows()) return SmootherFactor(pool, NoWiderThanTall(pool, view), ridge);
  const Matrix root = InverseRoot(pool, LargeGram(pool, view), ridge, true);
  Matrix factor(view.rows(), root.rows());
  MultiplyAdd(pool, factor, 1, view, Strided(root).T());
  return factor;
}

Matrix DampedFeatures(ThreadPool& pool, const MatrixView& view, const MatrixView& root,
                      double variance) {
  const Matrix factor = SmootherFactor(pool, root, variance);
  const Matrix overlap(factor.cols(), view.cols());
  MultiplyAdd(pool, overlap, 1, Strided(factor).T(), view);
  Matrix features = Clone(view);
  MultiplyAdd(pool, features, -1, factor, overlap);
  ScaleColumnsToOne(pool, features, 1e-12 * variance);
  return features;
}

std::vector<double> Measure(const Statistic& statistic, const ShuffledViews& views) {
  const Pairing& pairing = views.pairing();
  if (!statistic.selects.empty())
    return MeanProducts(pairing, SelectFew(statistic, views, RandomScores(views), 1));
  if (statistic.all_patterns) return AllPatterns(statistic, views);
  std::vector<double> values;
  for (const Matrix& form : Lanczos(statistic, views, tuning::kLanczosSteps, nullptr))
    values.push_back(Decompose(form).values[0] * pairing.size() / AllLinks(pairing));
  return values;
}

std::vector<Matrix> SelectionNear(const Statistic& statistic, const ShuffledViews& views,
                                  const std::vector<Matrix>& scores) {
  PerView start;
  for (const Matrix& own : scores) start.push_back(Clone(own));
  return SelectFew(statistic, views, std::move(start), 0);
}

std::vector<Matrix> PatternOf(const Statistic& statistic, const ShuffledViews& views) {
  if (!statistic.selects.empty()) return BestSelection(statistic, views);
  std::vector<PerView> basis;
  const Spectrum ritz = Decompose(Lanczos(statistic, views, 4 * tuning::kLanczosSteps, &basis)[0]);
  for (std::size_t i = 0; i < basis[0].size(); ++i) {
    std::vector<Term> terms;
    terms.reserve(basis.size());
    for (std::int64_t step = 0; step < std::ssize(basis); ++step)
      terms.push_back({ritz.vectors(step, 0), basis[step][i]});
    Combine(basis[0][i], terms);
  }
  return ScoresOf(statistic, views, basis[0]);
}

}  // namespace sumcor
