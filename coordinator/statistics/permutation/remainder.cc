#include "coordinator/statistics/permutation/remainder.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "coordinator/plan/groups.h"
#include "coordinator/plan/splits.h"
#include "coordinator/solver/coupling.h"
#include "coordinator/statistics/permutation/row_weights.h"
#include "core/base/tuning.h"
#include "core/data/missing_values.h"
#include "core/linalg/blocking.h"
#include "core/linalg/cosine_transform.h"
#include "core/linalg/matrix_ops.h"

namespace sumcor {
namespace {

bool WantsFeatures(const Penalty& asked, const ViewInfo& view) {
  const bool selects = asked.features > 0 || asked.l1 > 0 || asked.l21 > 0 ||
                       (asked.tuned & (kL1Term.bit | kL21Term.bit)) != 0;
  return selects && view.kind == ViewKind::kDense &&
         view.varying_features > 2 * tuning::kTestedFeatures;
}

// Very wide views' scores differ mostly by traces of their private factors. If each view lost that
// difference too, they would then share one of those.
bool AreAlike(const MatrixView& a, const MatrixView& b) {
  return std::pow(Dot(a, b), 2) > tuning::kAlikeScores * Dot(a, a) * Dot(b, b);
}

}  // namespace

std::int64_t Remainder::WidthFor(const Problem& problem, const ViewGroup& group, int view,
                                 int components) {
  const ViewInfo& info = group.links[view]->info();
  const auto affordable = static_cast<std::int64_t>(
      tuning::kMostTestedNumbers / static_cast<double>(group.size() * info.own_rows));
  if (WantsFeatures(problem.penalties[view], info) && info.varying_features <= affordable)
    return info.varying_features;
  const std::int64_t side = std::min(info.own_rows, info.varying_features);
  // A sparse view never becomes a large dense one.
  const bool may_be_whole =
      info.kind == ViewKind::kDense || info.own_rows <= tuning::kMostWholeWidth;
  if (may_be_whole && side <= std::min(tuning::kMostWholeWidth, affordable)) return side;
  return std::min(
      side, std::max<std::int64_t>(2 * components, std::min(tuning::kLeadingWidth, affordable)));
}

Remainder::Remainder(const Problem& problem, const ViewGroup& group, const RowList& samples,
                     std::vector<Condensed> views)
    : problem_(problem),
      pool_(group.compute),
      pairing_(group.pairing),
      row_factors_(RowFactors(pairing_, 0, pairing_.samples)),
      given_samples_(pairing_.samples) {
  for (int i = 0; i < group.size(); ++i) {
    const ViewInfo& info = group.links[i]->info();
    const Penalty& asked = problem.penalties[i];
    RowList places;
    RowList own;
    for (std::int64_t at = 0; at < std::ssize(samples); ++at) {
      if (!pairing_.Has(i, at)) continue;
      places.push_back(at);
      own.push_back(samples[at]);
    }
    // A strength that the data chose would flatter them, so two fixed ones stand in for it.
    const double variance = views[i].mean_variance;
    const double none = tuning::kNoTestRidge * variance;
    const bool whole = views[i].rows.cols() + 1 >=
                       std::min(info.own_rows - info.covariate_rank, info.varying_features);
    const bool plenty =
        info.own_rows - info.covariate_rank >= tuning::kPlentyOfRows * info.varying_features;
    double weak = plenty ? none : whole ? tuning::kWeakTestRidge * variance : variance;
    double strong = plenty && (info.varying_features <= tuning::kFewFeatures || info.directions > 0)
                        ? none
                        : variance;
    if (!asked.automatic && asked.tuned == 0 && asked.IsOnlyRidge())
      weak = strong = std::max(none, asked.ridge / pairing_.LinkTotal(i));
    const bool selects =
        WantsFeatures(asked, info) && views[i].rows.cols() == info.varying_features;
    sources_.push_back({std::move(views[i]), std::move(places), GroupStarts(problem.groups, own),
                        strong, weak, selects});
  }
  const Matrix constant(pairing_.samples, 1);
  for (std::int64_t s = 0; s < constant.rows(); ++s) constant.at(s, 0) = 1;
  for (Source& source : sources_) AddNuisance(PickRows(constant, source.places), source);
  if (problem.covariates) {
    View table{"", problem.coded.Expand(problem.CovariatesOf(samples))};
    FillWithMeans(table);
    const Matrix covariates = ToMatrix(std::get<DenseMatrix>(table.data));
    CenterColumns(pool_, covariates);
    for (Source& source : sources_) AddNuisance(PickRows(covariates, source.places), source);
  }
  if (problem.options.ordered) TurnIntoCosines();
  if (pairing_.samples > 0) Rebuild(Purpose::kTest);
}

void Remainder::TurnIntoCosines() {
  RowList views(pairing_.samples);
  for (const Source& source : sources_) {
    const std::vector<double> squares = RowSquares(source.view.rows);
    const double usual =
        std::reduce(squares.begin(), squares.end()) / static_cast<double>(squares.size());
    // A row that was all filled in is as good as absent.
    for (std::size_t r = 0; r < squares.size(); ++r)
      views[source.places[r]] += squares[r] > 1e-12 * usual ? 1 : 0;
  }
  for (std::int64_t s = 0; s < pairing_.samples; ++s) {
    if (views[s] == pairing_.size()) series_.push_back(s);
  }
  series_.resize(std::ssize(series_) < tuning::kFewestOrderedRows
                     ? 0
                     : QuickCosineLength(std::ssize(series_)));
  pairing_.samples = std::ssize(series_);
  pairing_.present = {};
  row_factors_ = {};
  if (series_.empty()) return;
  for (Source& source : sources_) {
    const auto on_series = [&](const MatrixView& own) {
      return PickRows(PlaceRows(own, source.places, given_samples_), series_);
    };
    const Matrix nuisance = on_series(Transposed(source.nuisance));
    EvenedRows evened =
        EvenRows(pool_, on_series(source.view.rows), nuisance, source.view.mean_variance);
    source.view.rows = std::move(evened.rows);
    ScaleRows(nuisance, evened.weights);
    source.view.gaps = {};
    IntoCosines(source.view.rows);
    IntoCosines(nuisance);

    source.nuisance = Transposed(nuisance);
    source.places.resize(series_.size());
    std::iota(source.places.begin(), source.places.end(), 0);
    source.starts = GroupStarts({}, source.places);
  }
}

void Remainder::AddNuisance(const MatrixView& own_rows, Source& source) {
  const std::int64_t before = source.nuisance.rows();
  Matrix all(before + own_rows.cols(), own_rows.rows());
  if (before > 0) Copy(all.Rows(0, before), source.nuisance);
  Copy(all.Rows(before, all.rows()), Transposed(own_rows));
  source.nuisance = std::move(all);
}

void Remainder::ShareWeights() {
  std::vector<double> logarithms(pairing_.samples);
  std::vector<double> counts(pairing_.samples);
  for (const Source& source : sources_) {
    for (std::size_t r = 0; r < source.places.size(); ++r) {
      logarithms[source.places[r]] += std::log(source.weights[r]);
      ++counts[source.places[r]];
    }
  }
  for (Source& source : sources_) {
    for (std::size_t r = 0; r < source.places.size(); ++r)
      source.weights[r] = std::exp(logarithms[source.places[r]] / counts[source.places[r]]);
  }
}

void Remainder::Rebuild(Purpose purpose) {
  const auto any = [&](auto test) { return std::any_of(sources_.begin(), sources_.end(), test); };
  const bool two_ridges =
      any([](const Source& source) { return source.weak_ridge != source.strong_ridge; });
  const bool sparse = any([](const Source& source) { return source.selects; });
  const bool narrow =
      sources_.size() <= 3 &&
      !any([](const Source& source) { return source.view.rows.cols() > tuning::kFewFeatures; }) &&
      !sparse;
  statistics_ = std::vector<Statistic>(1 + (two_ridges ? 1 : 0) + (sparse || narrow ? 1 : 0));
  statistics_.back().all_patterns = narrow;
  views_.clear();
  const bool testing = purpose == Purpose::kTest;
  if (!testing && problem_.groups.empty()) ShareWeights();
  for (Source& source : sources_) {
    const Matrix nuisance = Transposed(source.nuisance);
    const double variance = source.view.mean_variance;
    EvenedRows evened =
        testing ? EvenRows(pool_, source.view.rows, nuisance, variance) : EvenedRows();
    // Rows that change places keep a nuisance that is the same in any order. Cosines stay where
    // they are.
    const bool moving = testing && series_.empty();
    const bool grouped = moving && !problem_.groups.empty();
    if (grouped) {
      source.weights =
          EvenGroups(pool_, source.view.rows, nuisance, variance, source.starts, evened);
    } else if (testing) {
      source.weights = moving ? std::vector<double>(nuisance.rows(), 1) : evened.weights;
    }
    const MatrixView given = moving ? evened.rows : source.view.rows;
    views_.push_back({source.places, Shuffler(pool_, nuisance, source.starts, source.weights)});
    if (moving && !grouped) source.weights = std::move(evened.weights);
    const Matrix rows = views_.back().shuffler.Adopt(given, source.view.gaps);
    const Matrix root = NoWiderThanTall(pool_, rows);
    const auto smoother = [&](double ridge) {
      return SmootherFactor(pool_, root,
                            testing ? ridge : std::min(ridge, tuning::kPatternRidge * variance));
    };
    const Matrix& strong = statistics_[0].factors.emplace_back(smoother(source.strong_ridge));
    if (two_ridges) statistics_[1].factors.push_back(smoother(source.weak_ridge));
    if (narrow) statistics_.back().factors.push_back(Clone(strong));
    if (!sparse) continue;
    statistics_.back().selects.push_back(source.selects);
    if (!testing) statistics_.back().undamped.push_back(Clone(source.selects ? rows : strong));
    statistics_.back().factors.push_back(
        source.selects ? DampedFeatures(pool_, rows, root, tuning::kDampedVariance * variance)
                       : Clone(strong));
    const Matrix& own = statistics_.back().factors.back();
    statistics_.back().features.push_back(source.selects && own.cols() > 2 * tuning::kShortlist
                                              ? Cast(Transposed(own), Precision::kFloat)
                                              : Matrix());
  }
}

double Remainder::CoincidenceInTime(const Statistic& statistic, const Pairing& pairing) const {
  std::vector<Matrix> factors;
  for (std::size_t i = 0; i < views_.size(); ++i) {
    views_[i].shuffler.OutOfBasis(factors.emplace_back(Clone(statistic.factors[i])));
    OutOfCosines(factors.back());
  }
  return ShuffledViews(views_, pairing, row_factors_, {}, 0, 0, 1).Coincidences(factors)[0];
}

void Remainder::MeasureShuffles(int alone, std::int64_t first, std::int64_t count,
                                const OnCount& on_count, absl::FunctionRef<bool()> stopped,
                                std::vector<double>& values) const {
  constexpr std::int64_t kNumbersInBatch = 4'000'000;
  const std::int64_t batch =
      8 *
      std::clamp<std::int64_t>(kNumbersInBatch / (8 * pairing_.samples * pairing_.size()), 1, 9);
  const std::uint64_t seed =
      Random(problem_.options.seed, kPermutationStream + ((step_ + 1) << 8)).Bits();
  const Shuffle kind = series_.empty() ? Shuffle::kPlaces : Shuffle::kSigns;
  std::vector<Shuffle> kinds(pairing_.size(), alone < 0 ? kind : Shuffle::kNone);
  Pairing pairing = pairing_;
  const std::vector<double> row_factors = alone < 0 ? row_factors_ : std::vector<double>();
  if (alone >= 0) {
    kinds[alone] = kind;
    pairing.links = Links(pairing.size(), std::vector<double>(pairing.size()));
    for (int i = 0; i < pairing.size(); ++i)
      pairing.links[i][alone] = pairing.links[alone][i] = i == alone ? 0 : 1;
  }
  std::vector<std::vector<double>> batches(DivideUp(count, batch));
  const auto tell = [&](std::int64_t done, std::int64_t /*total*/) {
    on_count(done * batch, count);
  };
  pool_.For(std::ssize(batches), tell, [&](std::int64_t task) {
    if (stopped()) return;
    const std::int64_t begin = task * batch;
    const ShuffledViews shuffled(views_, pairing, row_factors, kinds, seed, first + begin,
                                 std::min(batch, count - begin));
    batches[task].resize(shuffled.count() * statistics_.size());
    for (std::size_t s = 0; s < statistics_.size(); ++s) {
      const std::vector<double> measured = Measure(statistics_[s], shuffled);
      std::vector<double> met = shuffled.Coincidences(statistics_[s].factors);
      if (first + begin == 0 && !series_.empty())
        met[0] *= std::max(1.0, CoincidenceInTime(statistics_[s], pairing));
      for (std::size_t c = 0; c < measured.size(); ++c)
        batches[task][c * statistics_.size() + s] = measured[c] / std::sqrt(met[c]);
    }
  });
  for (std::size_t task = 0; task < batches.size() && !batches[task].empty(); ++task)
    values.insert(values.end(), batches[task].begin(), batches[task].end());
}

Matrix Remainder::TakeOutPattern(std::size_t statistic, bool last) {
  Rebuild(Purpose::kPattern);
  const ShuffledViews unshuffled(views_, pairing_, row_factors_, {}, 0, 0, 1);
  const std::vector<Matrix> scores = PatternOf(statistics_[statistic], unshuffled);
  const bool selected = !statistics_[statistic].selects.empty();
  const std::vector<Matrix> selection = selected || statistics_.back().selects.empty()
                                            ? std::vector<Matrix>()
                                            : SelectionNear(statistics_.back(), unshuffled, scores);
  const auto unweighted = [&](int view, const MatrixView& weighted) {
    const Matrix own = PickRows(weighted, sources_[view].places);
    views_[view].shuffler.Unweigh(own);
    return PlaceRows(own, sources_[view].places, pairing_.samples);
  };
  std::vector<Matrix> plain(scores.size());
  for (int i = 0; i < pairing_.size(); ++i) plain[i] = unweighted(i, scores[i]);
  Matrix sum = Matrix::Like(scores[0]);
  for (int i = 0; i < pairing_.size(); ++i) {
    Source& source = sources_[i];
    Combine(sum, {{1, sum}, {1, plain[i]}});
    std::vector<Matrix> taken;
    for (int next = 0; next < pairing_.size(); ++next) {
      Matrix own_rows = PickRows(plain[(i + next) % pairing_.size()], source.places);
      const auto alike = [&](const Matrix& other) { return AreAlike(own_rows, other); };
      if (std::any_of(taken.begin(), taken.end(), alike)) continue;
      AddNuisance(taken.emplace_back(std::move(own_rows)), source);
    }
    if (!source.selects) continue;
    // Few features may carry the pattern, or many. What one way leaves would pass for the next one.
    const Matrix& factor = statistics_[0].factors[i];
    const Matrix other = selected
                             ? unshuffled.Scores(i, factor, unshuffled.Weights(i, factor, scores))
                             : Clone(selection[i]);
    AddNuisance(PickRows(unweighted(i, other), source.places), source);
  }
  ++step_;
  if (!last) Rebuild(Purpose::kTest);
  if (series_.empty()) return sum;
  OutOfCosines(sum);
  return PlaceRows(sum, series_, given_samples_);
}

}  // namespace sumcor
