#include "core/model/stack.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/base/tuning.h"
#include "core/data/view.h"
#include "core/linalg/matrix_list.h"
#include "core/linalg/matrix_ops.h"
#include "core/model/discriminant.h"
#include "core/model/predictor.h"

namespace sumcor {
namespace {

RowList TellingRows(const std::vector<Matrix>& guesses, const MatrixView& truth) {
  constexpr std::size_t kFewestComplete = 20;
  RowList known;
  RowList complete;
  for (std::int64_t r = 0; r < truth.rows(); ++r) {
    const auto lacks = [&](const MatrixView& matrix) { return std::isnan(matrix(r, 0)); };
    if (lacks(truth)) continue;
    known.push_back(r);
    if (std::ranges::none_of(guesses, lacks)) complete.push_back(r);
  }
  return complete.size() >= kFewestComplete ? complete : known;
}

std::vector<Matrix> GuessesOf(const Stack& stack, const TargetPart& part,
                              const std::vector<int>& given) {
  std::vector<Matrix> guesses;
  guesses.reserve(given.size());
  for (const int view : given)
    guesses.push_back(PickColumns(stack.views[view].guesses, part.first, part.width));
  return guesses;
}

double RepeatsOf(const Stack& stack) {
  return static_cast<double>(stack.truth.rows()) / stack.samples;
}

Discriminant DiscriminantOf(ThreadPool& pool, const Stack& stack, const TargetPart& part,
                            const std::vector<int>& given, const std::vector<double>& weights) {
  const std::vector<Matrix> guesses = GuessesOf(stack, part, given);
  const Matrix truth = PickColumns(stack.truth, part.first, part.width);
  const Matrix explained = PickColumns(stack.explained, part.first, part.width);
  const RowList rows = TellingRows(guesses, truth);
  const Matrix blend = Blend(guesses, weights, truth);
  Combine(blend, {{1, blend}, {1, explained}});
  Combine(truth, {{1, truth}, {1, explained}});
  RowList classes;
  for (const std::int64_t r : rows) {
    const double* const cells = truth.row<double>(r);
    classes.push_back(std::max_element(cells, cells + part.width) - cells);
  }
  return {pool, PickRows(blend, rows), classes, RepeatsOf(stack)};
}

}  // namespace

std::vector<TargetPart> PartsOf(const FeatureMap& target, std::int64_t width) {
  if (target.features > tuning::kMostTargetColumns) return {{0, width}};
  std::vector<TargetPart> parts;
  for (const FileColumn& column :
       FileColumns(target.feature_names, target.features, target.reading.categories))
    parts.push_back({column.first_feature, std::max<std::int64_t>(1, std::ssize(column.levels)),
                     !column.levels.empty()});
  return parts;
}

Matrix Blend(const std::vector<Matrix>& guesses, const std::vector<double>& weights,
             const MatrixView& shape) {
  Matrix sum(shape.rows(), shape.cols());
  for (std::size_t i = 0; i < guesses.size(); ++i) {
    for (std::int64_t r = 0; r < sum.rows(); ++r) {
      for (std::int64_t c = 0; c < sum.cols() && !std::isnan(guesses[i](r, 0)); ++c)
        sum.at(r, c) += weights[i] * guesses[i](r, c);
    }
  }
  return sum;
}

std::vector<double> BlendWeights(const std::vector<Matrix>& guesses, const MatrixView& truth,
                                 double pull) {
  constexpr int kSweeps = 200;
  const std::int64_t count = std::ssize(guesses);
  std::vector<double> weights(count);
  if (count == 0) return weights;
  const Matrix products(count, count + 1);  // The last column is with the truth.
  std::vector<double> cells(count + 1);
  for (const std::int64_t r : TellingRows(guesses, truth)) {
    for (std::int64_t c = 0; c < truth.cols(); ++c) {
      for (std::int64_t i = 0; i < count; ++i)
        cells[i] = std::isnan(guesses[i](r, c)) ? 0 : guesses[i](r, c);
      cells[count] = std::isnan(truth(r, c)) ? 0 : truth(r, c);
      for (std::int64_t i = 0; i < count; ++i) {
        for (std::int64_t j = 0; j <= count; ++j) products.at(i, j) += cells[i] * cells[j];
      }
    }
  }
  const double equal = 1 / static_cast<double>(count);
  double ridge = 0;
  for (std::int64_t i = 0; i < count; ++i) ridge += pull * equal * products(i, i);
  for (int sweep = 0; sweep < kSweeps && ridge > 0; ++sweep) {
    for (std::int64_t i = 0; i < count; ++i) {
      double rest = products(i, count) + ridge * equal;
      for (std::int64_t j = 0; j < count; ++j) rest -= j == i ? 0 : products(i, j) * weights[j];
      weights[i] = std::max(0.0, rest / (products(i, i) + ridge));
    }
  }
  return weights;
}

std::vector<double> ViewWeights(const Stack& stack, const TargetPart& part,
                                const std::vector<int>& given) {
  const std::vector<Matrix> guesses = GuessesOf(stack, part, given);
  const Matrix truth = PickColumns(stack.truth, part.first, part.width);
  std::vector<double> weights = BlendWeights(guesses, truth, tuning::kPullAcrossViews);
  if (part.width > 1) return weights;

  const RowList rows = TellingRows(guesses, truth);
  const Matrix blend = PickRows(Blend(guesses, weights, truth), rows);
  const Matrix known = PickRows(truth, rows);
  const double errors = Dot(known, known) - 2 * Dot(known, blend) + Dot(blend, blend);
  const double evidence =
      static_cast<double>(rows.size()) / RepeatsOf(stack) * (Dot(known, known) - errors);
  const double kept =
      evidence > 0 ? std::max(0.0, 1 - tuning::kDoubtOfNumbers * errors / evidence) : 0;
  for (double& weight : weights) weight *= kept;
  return weights;
}

std::vector<int> SourcesOf(const Stack& stack) {
  std::vector<int> views(stack.views.size());
  std::iota(views.begin(), views.end(), 0);
  std::erase(views, stack.target);
  return views;
}

std::vector<double> Contributions(const Stack& stack, const FeatureMap& target) {
  const std::vector<int> all = SourcesOf(stack);
  std::vector<double> shares(stack.views.size());
  for (const TargetPart& part : PartsOf(target, stack.truth.cols())) {
    const std::vector<Matrix> guesses = GuessesOf(stack, part, all);
    const std::vector<double> weights = ViewWeights(stack, part, all);
    const Matrix blend = Blend(guesses, weights, guesses[0]);
    for (std::size_t i = 0; i < all.size() && Dot(blend, blend) > 0; ++i) {
      std::vector<double> alone(all.size());
      alone[i] = weights[i];
      shares[all[i]] += std::max(0.0, Dot(Blend(guesses, alone, blend), blend)) / Dot(blend, blend);
    }
  }
  const double total = std::reduce(shares.begin(), shares.end());
  for (double& share : shares) share = total > 0 ? share / total : 0;
  return shares;
}

Matrix PredictByStack(ThreadPool& pool, const Stack& stack, const ViewModel& target,
                      const std::vector<int>& given, const std::vector<Matrix>& guesses,
                      const MatrixView& covariates, std::int64_t samples) {
  // By the views that a sample has, in the model's order, each with its place in `given`.
  std::map<std::map<int, std::size_t>, RowList> patterns;
  for (std::int64_t s = 0; s < samples; ++s) {
    std::map<int, std::size_t> has;
    for (std::size_t i = 0; i < given.size(); ++i) {
      if (!std::isnan(guesses[i](s, 0))) has[given[i]] = i;
    }
    patterns[has].push_back(s);
  }
  Matrix predicted = ExpectedOf(pool, target, covariates, samples);
  const Matrix means = ExpectedOf(pool, target, {}, 1);
  for (const auto& [has, rows] : patterns) {
    if (has.empty() && !given.empty()) {
      for (const std::int64_t r : rows) std::fill_n(predicted.row<double>(r), target.features, NAN);
      continue;
    }
    for (const TargetPart& part : PartsOf(target, stack.truth.cols())) {
      std::vector<int> views;
      std::vector<Matrix> own;
      for (const auto& [view, place] : has) {
        views.push_back(view);
        own.push_back(PickRows(PickColumns(guesses[place], part.first, part.width), rows));
      }
      const std::vector<double> weights = ViewWeights(stack, part, views);
      Matrix blend =
          Blend(own, weights, {nullptr, std::ssize(rows), part.width, Precision::kDouble});
      if (!stack.back.empty()) blend = Product(pool, blend, Transposed(stack.back));
      for (std::int64_t r = 0; r < blend.rows(); ++r) {
        for (std::int64_t c = 0; c < blend.cols(); ++c)
          predicted.at(rows[r], part.first + c) +=
              blend(r, c) - (part.categorical ? means(0, part.first + c) : 0);
      }
      if (!part.categorical) continue;
      const Discriminant discriminant = DiscriminantOf(pool, stack, part, views, weights);
      for (const std::int64_t r : rows)
        discriminant.ToProbabilities(
            {&predicted.at(r, part.first), static_cast<std::size_t>(part.width)});
    }
  }
  KeepInRange(target, predicted);
  return predicted;
}

}  // namespace sumcor
