#include "client/top_features.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "client/conform.h"
#include "client/new_samples.h"
#include "client/table_builder.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/data/view.h"
#include "core/linalg/matrix_list.h"
#include "sumcor/write.h"

namespace sumcor {
namespace {

absl::Status CheckHasLoadings(const ModelData& model, int top) {
  if (model.slim)
    return BadInput("a slim model has only its weights. Use the model that it was made from");
  return top < 1 ? BadInput("‹--top› is {}, but must be at least 1", top) : absl::OkStatus();
}

std::string FullName(const ViewModel& view, std::int64_t row) {
  return view.name + ":" + FeatureName(view, row);
}

// features × samples: normalised, less what the covariates explain, and NaN where missing.
absl::StatusOr<Matrix> AdjustedValues(ThreadPool& pool, const ModelData& model,
                                      const NewSamples& samples, std::size_t given,
                                      const RowList& rows) {
  const ViewModel& view = model.views[samples.views[given]];
  ASSIGN_OR_RETURN(const ReadyRows ready, ReadyRowsOf(pool, model, samples, given));
  RowList columns;
  for (const std::int64_t j : rows) columns.push_back(view.columns[j]);
  const Matrix values = ToMatrix(DenseCopy(SelectColumns({"", ready.rows.view.data}, columns)));
  const Matrix known = view.Centered(ready.covariates, values.rows());
  for (std::int64_t r = 0; r < values.rows(); ++r) {
    for (std::int64_t c = 0; c < values.cols(); ++c) {
      values.at(r, c) -= ready.rows.offsets.empty() ? 0 : ready.rows.offsets[r];
      for (std::int64_t z = 0; z < known.cols(); ++z)
        values.at(r, c) -= known(r, z) * view.covariates.effects(rows[c], z);
    }
  }
  return Transposed(ForEverySample(samples, given, values));
}

// Of two rows of values, over the samples that both have.
struct PairedMoments {
  PairedMoments(const double* a, const double* b, std::int64_t samples) {
    for (std::int64_t s = 0; s < samples; ++s) {
      if (std::isnan(a[s] + b[s])) continue;
      const double from_a = a[s] - mean_a;
      const double from_b = b[s] - mean_b;
      mean_a += from_a / ++count;
      mean_b += from_b / count;
      squares_a += from_a * (a[s] - mean_a);
      squares_b += from_b * (b[s] - mean_b);
      products += from_a * (b[s] - mean_b);
    }
  }
  double Correlation() const {
    return count > 2 && squares_a * squares_b > 0
               ? std::clamp(products / std::sqrt(squares_a * squares_b), -1.0, 1.0)
               : 0;
  }

  double count = 0, mean_a = 0, mean_b = 0, squares_a = 0, squares_b = 0, products = 0;
};

// One view's features that may be linked.
struct Drivers {
  const ViewModel* view;
  RowList rows;                       // Sorted.
  std::vector<RowList> of_component;  // Places in `rows`.
  Matrix values;
};

struct FeatureLink {
  const Drivers* a;
  const Drivers* b;
  std::int64_t row_a;
  std::int64_t row_b;
  double correlation;
  double samples;
};

// Those whose correlation has the sign that the component gives it, and that no other one explains
// better.
void AddLinks(const Drivers& a, const Drivers& b, std::int64_t component,
              std::vector<FeatureLink>& links) {
  for (const std::int64_t i : a.of_component[component]) {
    for (const std::int64_t j : b.of_component[component]) {
      const auto implied = [&](std::int64_t k) {
        return a.view->loadings(a.rows[i], k) * b.view->loadings(b.rows[j], k);
      };
      bool best = true;
      for (std::int64_t k = 0; k < std::ssize(a.of_component); ++k)
        best = best && std::abs(implied(k)) <= std::abs(implied(component));
      if (!best) continue;
      const PairedMoments pair(a.values.row<double>(i), b.values.row<double>(j), a.values.cols());
      if (pair.Correlation() * implied(component) > 0)
        links.push_back({&a, &b, a.rows[i], b.rows[j], pair.Correlation(), pair.count});
    }
  }
}

}  // namespace

std::string FeatureName(const ViewModel& view, std::int64_t row) {
  const std::int32_t column = view.columns[row];
  return view.feature_names.empty() ? fmt::format("column {}", column + 1)
                                    : view.feature_names[column];
}

RowList TopRows(const ViewModel& view, std::int64_t component, std::int64_t top) {
  std::vector<std::pair<double, std::int64_t>> ranked;
  for (std::int64_t j = 0; j < view.weights.rows(); ++j) {
    if (view.weights(j, component) != 0)
      ranked.emplace_back(-std::abs(view.loadings(j, component)), j);
  }
  RowList rows(std::min(top, std::ssize(ranked)));
  std::partial_sort(ranked.begin(), ranked.begin() + std::ssize(rows), ranked.end());
  for (std::size_t at = 0; at < rows.size(); ++at) rows[at] = ranked[at].second;
  return rows;
}

std::vector<TopFeature> LeadingFeatures(const ModelData& model, const std::vector<int>& views,
                                        std::int64_t top) {
  const std::int64_t components = std::min<std::int64_t>(std::ssize(model.summary.correlations), 3);
  std::vector<TopFeature> features;
  for (const int i : views) {
    const ViewModel& view = model.views[i];
    std::set<std::int64_t> rows;
    for (std::int64_t k = 0; k < components; ++k)
      std::ranges::copy(TopRows(view, k, top), std::inserter(rows, rows.end()));
    for (const std::int64_t j : rows) {
      std::int64_t best = 0;
      for (std::int64_t k = 1; k < components; ++k)
        best = std::abs(view.loadings(j, k)) > std::abs(view.loadings(j, best)) ? k : best;
      features.push_back({i, j, best, view.loadings(j, best)});
    }
  }
  std::ranges::stable_sort(features, {}, [](const TopFeature& feature) {
    return std::pair(feature.component, feature.loading < 0);
  });
  return features;
}

absl::StatusOr<Table> RankedLoadingsOf(const ModelData& model, std::string_view view,
                                       int component) {
  RETURN_IF_ERROR(CheckHasLoadings(model, 1));
  ASSIGN_OR_RETURN(const ViewModel* const fitted, FindView(model, view));
  if (component < 1 || component > fitted->loadings.cols())
    return BadInput("there is no component {}. Give one from 1 to {}", component,
                    fitted->loadings.cols());
  RowList order(fitted->loadings.rows());
  std::iota(order.begin(), order.end(), 0);
  // A constant feature has no loading, and a gene-set tool would rank it as an unrelated one.
  std::erase_if(
      order, [&](std::int64_t j) { return !fitted->spreads.empty() && fitted->spreads[j] == 0; });
  std::ranges::stable_sort(order, std::greater(),
                           [&](std::int64_t j) { return fitted->loadings(j, component - 1); });
  TableBuilder table({"loading"});
  for (const std::int64_t j : order)
    table.Add(FeatureName(*fitted, j), {fitted->loadings(j, component - 1)});
  return std::move(table).Finish();
}

absl::StatusOr<Table> TopFeaturesOf(ThreadPool& pool, const ModelData& model,
                                    const std::vector<View>& views, int top) {
  RETURN_IF_ERROR(CheckHasLoadings(model, top));
  ASSIGN_OR_RETURN(
      NewSamples samples,
      ScoreSamples(pool, model, AllBut(views, model.summary.outcome), SampleRule::kAll));
  const std::vector<TopFeature> features = LeadingFeatures(model, samples.views, top);
  const Matrix all(std::ssize(features), samples.alignment.samples);
  for (std::size_t i = 0; i < samples.views.size(); ++i) {
    RowList rows;
    RowList places;
    for (std::int64_t f = 0; f < all.rows(); ++f) {
      if (features[f].view != samples.views[i]) continue;
      rows.push_back(features[f].row);
      places.push_back(f);
    }
    ASSIGN_OR_RETURN(const Matrix values, AdjustedValues(pool, model, samples, i, rows));
    for (std::int64_t r = 0; r < values.rows(); ++r) {
      const PairedMoments own(values.row<double>(r), values.row<double>(r), values.cols());
      const double spread = own.squares_a > 0 ? std::sqrt(own.squares_a / own.count) : 1;
      for (std::int64_t s = 0; s < values.cols(); ++s)
        all.at(places[r], s) = (values(r, s) - own.mean_a) / spread;
    }
  }
  Table table{std::move(samples.alignment.ids),
              {},
              ToDense(Transposed(all)),
              {},
              std::move(samples.warnings)};
  for (const TopFeature& feature : features)
    table.columns.push_back(FullName(model.views[feature.view], feature.row));
  return table;
}

absl::StatusOr<Table> EdgesOf(ThreadPool& pool, const ModelData& model,
                              const std::vector<View>& views, int top) {
  constexpr std::int64_t kMostComponents = 10;
  constexpr std::int64_t kFewestDrivers = 25;
  RETURN_IF_ERROR(CheckHasLoadings(model, top));
  ASSIGN_OR_RETURN(
      NewSamples samples,
      ScoreSamples(pool, model, AllBut(views, model.summary.outcome), SampleRule::kAll));
  if (samples.views.size() < 2)
    return BadInput("an edge joins two views. Give at least two, beside any outcome");
  const std::int64_t components = std::min(kMostComponents, std::ssize(model.summary.correlations));
  const std::int64_t each =
      std::max<std::int64_t>(kFewestDrivers, std::llround(2 * std::sqrt(top)));
  std::vector<Drivers> drivers(samples.views.size());
  for (std::size_t i = 0; i < drivers.size(); ++i) {
    Drivers& own = drivers[i];
    own.view = &model.views[samples.views[i]];
    std::set<std::int64_t> rows;
    for (std::int64_t k = 0; k < components; ++k)
      std::ranges::copy(own.of_component.emplace_back(TopRows(*own.view, k, each)),
                        std::inserter(rows, rows.end()));
    own.rows.assign(rows.begin(), rows.end());
    for (RowList& listed : own.of_component) {
      for (std::int64_t& row : listed)
        row = std::ranges::lower_bound(own.rows, row) - own.rows.begin();
    }
    ASSIGN_OR_RETURN(own.values, AdjustedValues(pool, model, samples, i, own.rows));
  }
  TableBuilder edges({"target", "correlation", "component", "samples", "source_view",
                      "source_feature", "target_view", "target_feature"});
  for (std::int64_t k = 0; k < components; ++k) {
    std::vector<FeatureLink> links;
    for (std::size_t a = 0; a < drivers.size(); ++a) {
      for (std::size_t b = a + 1; b < drivers.size(); ++b)
        AddLinks(drivers[a], drivers[b], k, links);
    }
    std::ranges::stable_sort(links, std::greater(),
                             [](const FeatureLink& link) { return std::abs(link.correlation); });
    links.resize(std::min<std::size_t>(links.size(), top));
    for (const auto& [a, b, row_a, row_b, correlation, count] : links)
      edges.Add(FullName(*a->view, row_a),
                {FullName(*b->view, row_b), correlation, ComponentNames(components)[k], count,
                 a->view->name, FeatureName(*a->view, row_a), b->view->name,
                 FeatureName(*b->view, row_b)});
  }
  Table table = std::move(edges).Finish();
  table.warnings = std::move(samples.warnings);
  return table;
}

}  // namespace sumcor
