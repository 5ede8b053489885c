#include "core/matching/id_choice.h"

#include <algorithm>
#include <set>
#include <tuple>
#include <unordered_set>

#include "core/base/status.h"
#include "core/data/view.h"
#include "core/matching/id_evidence.h"

namespace sumcor {
namespace {

// A sorted column of fewer rows may be chance.
constexpr std::int64_t kNoAccident = 8;
// A table has few ID columns. Views that share more have measurements in common.
constexpr std::size_t kMaxIdsInAView = 3;

constexpr std::size_t kDigitsOfACode = 6;

std::string KeptAsFeature(const RowInfo& view, const IdColumn& column, bool has_ids) {
  return fmt::format(
      "{}: {} {}, and was read as a feature. {}", Label(view.name, ""), column.Place(),
      CountsFrom(column.values) >= 0 ? "counts the rows"
                                     : "has a different whole number in every row",
      has_ids ? fmt::format("If it is no measurement, give ‹--drop-column {}›", column.Argument())
              : fmt::format("If it names the samples, give ‹--id-column {}›; if not, ‹--ids no›",
                            column.Argument()));
}

// For each view, its key of one kind of ID, or null.
using Family = std::vector<const IdKey*>;

class Chooser {
 public:
  explicit Chooser(const RowInfos& views)
      : views_(views),
        keys_(KeysOf(views)),
        ids_(views.size()),
        choices_{{views.size(), IdChoice()}, {}} {}

  absl::StatusOr<IdChoices> Run() {
    Link();
    const Family best = BestFamily();
    for (int v = 0; v < size(); ++v) ids_[v] = best[v] != nullptr ? best[v] : OwnIds(v);
    for (int v = 0; v < size(); ++v) {
      if (ids_[v] != nullptr && !ids_[v]->given()) Take(*ids_[v], best[v] != nullptr);
      for (const IdKey& key : keys_[v]) {
        if (&key != ids_[v]) RETURN_IF_ERROR(SettleOther(key, best));
      }
    }
    return std::move(choices_);
  }

 private:
  int size() const { return static_cast<int>(views_.size()); }

  const IdKey* Given(int v) const {
    return !keys_[v].empty() && keys_[v][0].given() ? keys_[v].data() : nullptr;
  }
  bool HasRealIds(int v) const { return Given(v) != nullptr && !views_[v]->IsNumbered(); }
  bool AreLinked(const IdKey& a, const IdKey& b) const { return links_.contains({&a, &b}); }

  // Any two rankings hold the same values, so here sharing proves nothing without a second sign.
  bool RanksAreIds(const IdKey& a, const IdKey& b) const {
    const auto sure = [](const IdKey& key) {
      return key.is_feature() ? key.headed_as_id : !key.name.empty() || !key.rises;
    };
    const auto vouches = [&](const IdKey& one, const IdKey& other) {
      if (HasRealIds(other.view)) return false;
      // R and pandas number every table's rows; any other count was put there on purpose.
      const RowInfo& view = *views_[one.view];
      const bool automatic = one.given() && !view.column_names.empty() && view.origin.ids_in_column;
      return sure(one) || (one.rises && !automatic && one.distinct == other.distinct &&
                           other.is_feature() && other.column->stands_out);
    };
    return (!a.is_feature() && !b.is_feature()) ||
           (!a.name.empty() && a.name == b.name && (a.rises || b.rises || a.rows == b.rows)) ||
           (a.is_feature() && b.is_feature() && a.rises && b.rises) || (sure(a) && sure(b)) ||
           vouches(a, b) || vouches(b, a);
  }

  void Link() {
    for (int v = 0; v < size(); ++v) {
      for (int w = v + 1; w < size(); ++w) LinkViews(v, w);
    }
  }

  void LinkViews(int v, int w) {
    std::vector<std::pair<const IdKey*, const IdKey*>> found;
    std::set<const IdKey*> features;
    const auto comparisons = static_cast<double>(keys_[v].size() * keys_[w].size());
    for (const IdKey& a : keys_[v]) {
      for (const IdKey& b : keys_[w]) {
        // Row numbers overlap any small whole numbers.
        const auto counts = [&](const IdKey& key) {
          return key.standing == IdKey::kRowNumbers && key.name.empty() && !key.is_feature();
        };
        const bool by_chance = (a.ranks && b.ranks) || counts(a) || counts(b);
        if (!AreShared(a, b, comparisons) || (by_chance && !RanksAreIds(a, b))) continue;
        found.emplace_back(&a, &b);
        if (a.is_feature() && b.is_feature()) features.insert(&a);
      }
    }
    const bool measurements = features.size() > kMaxIdsInAView ||
                              std::ssize(features) >= std::min(views_[v]->inspected.features,
                                                               views_[w]->inspected.features);
    for (const auto& [a, b] : found) {
      if (measurements && a->is_feature() && b->is_feature() && !a->headed_as_id) continue;
      links_.insert({{a, b}, {b, a}});
    }
  }

  Family FamilyOf(const IdKey& seed) const {
    const auto merit = [&](const IdKey* key) {
      return std::tuple(key->standing != IdKey::kRowNumbers || !key->name.empty(),
                        key->name == seed.name, Overlap(seed, *key), key->given());
    };
    Family family(size());
    family[seed.view] = &seed;
    for (int v = 0; v < size(); ++v) {
      for (const IdKey& key : keys_[v]) {
        if (AreLinked(seed, key) && (family[v] == nullptr || merit(&key) > merit(family[v])))
          family[v] = &key;
      }
    }
    return family;
  }

  Family BestFamily() const {
    Family best(size());
    std::tuple<bool, int, bool, int, std::int64_t, int> highest;
    for (const std::vector<IdKey>& keys : keys_) {
      for (const IdKey& seed : keys) {
        const Family family = FamilyOf(seed);
        decltype(highest) merit;
        auto& [informative, views, distinct, standing, overlap, given] = merit;
        distinct = true;
        for (const IdKey* key : family) {
          if (key == nullptr) continue;
          informative = informative || key->standing != IdKey::kRowNumbers;
          ++views;
          distinct = distinct && key->repeats == 0;
          standing += key->standing;
          overlap += key == &seed ? 0 : Overlap(seed, *key);
          given += key->given() ? 1 : 0;
        }
        // Shared row numbers must not displace a view's own IDs.
        const bool displaces = std::any_of(family.begin(), family.end(), [&](const IdKey* key) {
          return key != nullptr && OwnIds(key->view) != nullptr && OwnIds(key->view) != key &&
                 OwnIds(key->view)->standing != IdKey::kRowNumbers;
        });
        if (views < 2 || (displaces && (!informative || !distinct)) || merit <= highest) continue;
        highest = merit;
        best = family;
      }
    }
    return best;
  }

  // What the view alone suggests.
  const IdKey* OwnIds(int v) const {
    if (HasRealIds(v)) return Given(v);
    for (const IdKey& key : keys_[v]) {
      if (key.is_feature() && key.repeats == 0 && key.headed_as_id) return &key;
    }
    return Given(v);
  }

  std::string PlaceOf(const IdKey& key) const {
    return key.given() ? views_[key.view]->origin.ids : key.column->Place();
  }

  void Warn(const IdKey& key, code::Code code, const std::string& text) {
    choices_.warnings.Add(code, Label(views_[key.view]->name, "") + ": " + text);
  }

  void Take(const IdKey& key, bool shared) {
    choices_.views[key.view].ids = key.index;
    if (!key.is_feature() || key.headed_as_id || (shared && (!key.ranks || key.rises))) return;
    Warn(key, code::kGuessedLayout,
         fmt::format("{} holds the same whole numbers as another view's, and was read as IDs. "
                     "If they are ranks, give ‹--ids no›",
                     PlaceOf(key)));
  }

  // The key of another view that is linked to this one and is not that view's IDs, or null.
  const IdKey* Partner(const IdKey& key) const {
    for (const IdKey* other : FamilyOf(key)) {
      if (other != nullptr && other != &key && other != ids_[other->view]) return other;
    }
    return nullptr;
  }

  void LeaveOut(const IdKey& key) {
    IdChoice& choice = choices_.views[key.view];
    if (key.is_feature()) {
      // A view keeps at least one feature.
      if (std::ssize(choice.left_out) + 2 >
          views_[key.view]->inspected.features -
              (ids_[key.view] != nullptr && ids_[key.view]->is_feature() ? 1 : 0))
        return;
      choice.left_out.push_back(key.index);
    } else if (key.standing != IdKey::kNamed) {
      return;
    }
    Warn(key, code::kLeftOutColumns,
         fmt::format("left out {}, which {}", PlaceOf(key),
                     key.is_feature()
                         ? "looks like a second ID. If it is a measurement, naming the IDs "
                           "with ‹--id-column› keeps it"
                         : "holds labels. If it names the samples, give it to ‹--id-column›"));
  }

  absl::Status SettleOther(const IdKey& key, const Family& best) {
    const IdKey* ids = ids_[key.view];
    const IdKey* partner = Partner(key);
    const bool both_matched =
        partner != nullptr && best[key.view] != nullptr && best[partner->view] != nullptr;
    if (both_matched && !PairAlike(*ids, *ids_[partner->view], key, *partner)) {
      const auto standing = [](const IdKey& a, const IdKey& b) {
        return std::max(a.standing, b.standing);
      };
      const bool may_be_data = key.is_feature() && (key.repeats > 0 || (key.ranks && !key.rises));
      if (may_be_data && !key.headed_as_id) return absl::OkStatus();
      if (standing(key, *partner) >= standing(*ids, *ids_[partner->view]) && key.repeats == 0 &&
          standing(key, *partner) != IdKey::kRowNumbers) {
        return BadInput(
            "{} shares both {} and {} with {}, and they pair the rows differently. Name the one "
            "that identifies the samples with ‹--id-column›",
            views_[key.view]->Label(), PlaceOf(*ids), PlaceOf(key), views_[partner->view]->Label());
      }
    }
    const bool repeats_ids = ids != nullptr && key.rows == ids->rows && HasRealIdsNow(key.view);
    if (!key.is_feature() || repeats_ids ||
        (key.repeats == 0 && (partner != nullptr || key.headed_as_id))) {
      LeaveOut(key);
    } else if (LooksLikeIds(key)) {
      choices_.warnings.Add(code::kDoubtfulMatching,
                            KeptAsFeature(*views_[key.view], *key.column, HasRealIdsNow(key.view)));
    }
    return absl::OkStatus();
  }

  bool HasRealIdsNow(int v) const {
    return ids_[v] != nullptr && (!ids_[v]->given() || HasRealIds(v));
  }

  // No other view vouches for it, so the evidence is split.
  bool LooksLikeIds(const IdKey& key) const {
    if (!key.whole || key.repeats > 0 || std::ssize(key.distinct) < kNoAccident) return false;
    const IdColumn& column = *key.column;
    const auto long_code = [&](const std::string& value) {
      return value.size() >= kDigitsOfACode && value.size() == column.values[0].size();
    };
    if (key.standing == IdKey::kRowNumbers ||
        (column.stands_out && std::all_of(column.values.begin(), column.values.end(), long_code)))
      return true;
    if (HasRealIdsNow(key.view)) return false;
    bool others_have_ids = false;
    for (int v = 0; v < size(); ++v) others_have_ids = others_have_ids || HasRealIdsNow(v);
    return key.ranks || (column.stands_out && (column.feature == 0 || others_have_ids)) ||
           (column.feature == 0 && key.rises);
  }

  const RowInfos& views_;
  const std::vector<std::vector<IdKey>> keys_;
  std::set<std::pair<const IdKey*, const IdKey*>> links_;
  Family ids_;
  IdChoices choices_;
};

bool MostAreIn(const std::vector<std::string>& names, const std::vector<std::string>& ids) {
  std::unordered_set<std::string_view> known;
  for (const std::string& name : names) known.insert(CanonicalId(name));
  const std::int64_t shared = std::count_if(ids.begin(), ids.end(), [&](const std::string& id) {
    return known.contains(CanonicalId(id));
  });
  return shared >= 2 && 2 * shared >= std::min(std::ssize(names), std::ssize(ids));
}

}  // namespace

bool HasSamplesInColumns(const RowInfo& view, const RowInfo& other) {
  return &view != &other && !other.IsNumbered() && MostAreIn(view.column_names, other.ids) &&
         !MostAreIn(view.ids, other.ids);
}

absl::StatusOr<IdChoices> ChooseIds(const RowInfos& views) {
  IdChoices choices{{views.size(), IdChoice()}, {}};
  if (std::any_of(views.begin(), views.end(), [](const RowInfo* view) {
        return view->origin.ids_open && !view->id_columns.empty();
      })) {
    ASSIGN_OR_RETURN(choices, Chooser(views).Run());
  }
  for (const RowInfo* view : views) {
    if (view->origin.ids_open || view->source.empty() || std::ssize(view->ids) < kNoAccident)
      continue;
    for (const IdColumn& column : view->id_columns) {
      if (column.values == view->ids || CountsFrom(column.values) >= 0)
        choices.warnings.Add(code::kDoubtfulMatching, KeptAsFeature(*view, column, true));
    }
  }
  for (std::size_t v = 0; v < views.size(); ++v) {
    for (std::size_t w = 0; views[v]->origin.reversible && w < views.size(); ++w) {
      // Of two long tables, the first sets the way.
      if ((views[w]->origin.reversible && w >= v) || choices.views[w].reverse) continue;
      if (HasSamplesInColumns(*views[v], *views[w])) choices.views[v] = {-1, {}, true};
    }
  }
  return choices;
}

}  // namespace sumcor
