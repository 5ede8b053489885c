// Each pass over the entries visits a table at random, so the tables are kept small enough for the
// cache, and all that can wait is done afterwards, column by column.
#include "worker/matrix/csr_to_csc.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>
#include <numeric>
#include <span>

#include "core/base/message_text.h"
#include "worker/matrix/duplicate_columns.h"

namespace sumcor {
namespace {

constexpr std::int64_t kAhead = 128;

struct ColumnMoments {
  double sum;
  double squares;

  void Add(double value) {
    sum += value;
    squares += value * value;
  }
  // Too large or small for float32 until it is scaled.
  bool extreme() const { return squares > 1e40 || (squares > 0 && squares < 1e-40); }
};

// `Index` can count all the entries.
template <typename Index>
class Compressor {
 public:
  Compressor(const SparseMatrix& raw, const Preprocessing& preprocessing)
      : raw_(raw),
        preprocessing_(preprocessing),
        size_(std::ssize(raw.values)),
        share_(1 / static_cast<double>(raw.rows)),
        root_(std::sqrt(share_)),
        counts_(raw.cols) {}

  // Takes the columns' moments from their entries once these are in place, and so in float32.
  // Nothing if the view needs more care than that.
  std::optional<CompressedColumns> RunQuickly(ThreadPool& pool) {
    // In a narrow view, exact steps may need exact means.
    constexpr std::int64_t kMinColumns = 1000;
    if (preprocessing_.merge_duplicates) return std::nullopt;
    Count();
    if (std::cmp_greater(2 * fullest_, raw_.rows)) return std::nullopt;
    const std::vector<std::int32_t> order = FullestFirst();
    if (std::ssize(order) < kMinColumns) return std::nullopt;
    LayOut(order, order);
    Transpose([](std::int32_t) { return 1.0; });
    out_.columns.Resize(order.size());
    const bool sound = ForRuns(pool, [&](std::int64_t first, std::int64_t last) {
      for (std::int64_t j = first; j < last; ++j) {
        ColumnMoments moments{};
        FetchAhead(Stored(j).data());
        FetchAhead(Stored(j).data() + 8);
        for (const SparseEntry& entry : Stored(j)) moments.Add(entry.value);
        if (moments.squares == 0 || moments.extreme()) return false;
        const auto [mean, variance] = MeanAndSpread(moments);
        out_.columns.Set(j, order[j], mean, variance, preprocessing_);
      }
      return Scale(first, last, false);
    });
    return sound ? std::optional(std::move(out_)) : std::nullopt;
  }

  std::optional<CompressedColumns> RunCarefully(ThreadPool& pool) {
    Count();
    if (std::cmp_greater(fullest_, raw_.rows)) return std::nullopt;
    const std::vector<std::int32_t> order = FullestFirst();
    Buffer<ColumnMoments> moments = MomentsAbout([](std::int32_t) { return 0.0; });
    Describe(order, moments);
    if (preprocessing_.merge_duplicates) MergeDuplicates(raw_, out_.columns);
    const bool extreme =
        std::any_of(moments.begin(), moments.end(), std::mem_fn(&ColumnMoments::extreme));
    moments = {};

    LayOut(order, out_.columns.source);
    if (extreme) {
      std::vector<double> factors(raw_.cols);
      for (std::int64_t j = 0; j < out_.columns.size(); ++j)
        factors[out_.columns.source[j]] = Factor(j);
      Transpose([&](std::int32_t col) { return factors[col]; });
    } else {
      Transpose([](std::int32_t) { return 1.0; });
    }
    const bool sound = ForRuns(
        pool, [&](std::int64_t first, std::int64_t last) { return Scale(first, last, extreme); });
    if (!sound || RepeatsAmongLeftOut()) return std::nullopt;
    FillFullColumns();
    return std::move(out_);
  }

 private:
  // A column that is more than half full may have a mean far above its variance, which implicit
  // centring in float32 would lose. It is stored whole and centred, at no more than twice the size.
  bool IsFull(std::int64_t count) const { return preprocessing_.center && count > raw_.rows / 2; }
  double Factor(std::int64_t j) const { return out_.columns.scales[j] * root_; }

  std::pair<double, double> MeanAndSpread(const ColumnMoments& moments) const {
    const double mean = preprocessing_.center ? moments.sum * share_ : 0;
    return {mean, moments.squares * share_ - mean * mean};
  }

  void Count() {
    Index* const counts = counts_.data();
    for (const std::int32_t col : raw_.columns) ++counts[col];
    fullest_ = *std::max_element(counts_.begin(), counts_.end());
  }

  template <typename Centre>
  Buffer<ColumnMoments> MomentsAbout(Centre centre) const {
    Buffer<ColumnMoments> moments(raw_.cols);
    ColumnMoments* const table = moments.data();
    const std::int32_t* const columns = raw_.columns.data();
    const double* const values = raw_.values.data();
    for (std::int64_t at = 0, size = size_; at < size; ++at) {
      Fetch(table + columns[std::min(at + kAhead, size - 1)]);
      table[columns[at]].Add(values[at] - centre(columns[at]));
    }
    return moments;
  }

  // The columns that have entries. Frequent features then take their share of the target before
  // rare ones can, and loops of equal length follow one another.
  std::vector<std::int32_t> FullestFirst() const {
    std::vector<std::int32_t> next(fullest_ + 1);
    for (const Index count : counts_) ++next[fullest_ - count];
    std::exclusive_scan(next.begin(), next.end(), next.begin(), 0);
    std::vector<std::int32_t> order(next.back());
    for (std::int32_t col = 0; col < raw_.cols; ++col) {
      if (counts_[col] > 0) order[next[fullest_ - counts_[col]]++] = col;
    }
    return order;
  }

  void Describe(const std::vector<std::int32_t>& order, const Buffer<ColumnMoments>& moments) {
    const auto rows = static_cast<double>(raw_.rows);
    // Full columns get a second pass, about their rough means.
    const Buffer<ColumnMoments> deviations =
        IsFull(fullest_) ? MomentsAbout([&](std::int32_t col) { return moments[col].sum / rows; })
                         : Buffer<ColumnMoments>();

    for (const std::int32_t col : order) {
      auto [mean, variance] = MeanAndSpread(moments[col]);
      if (IsFull(counts_[col])) {
        const double zeros = rows - static_cast<double>(counts_[col]);
        const double correction = (deviations[col].sum - zeros * mean) / rows;
        variance = (deviations[col].squares + zeros * mean * mean) / rows - correction * correction;
        mean += correction;
      }
      out_.columns.Add(col, mean, variance, preprocessing_);
    }
  }

  // Turns each count into the column's first place. Columns that are left out come after the
  // others, which saves a test for each entry.
  void LayOut(const std::vector<std::int32_t>& order, const std::vector<std::int32_t>& kept) {
    out_.starts = Buffer<std::int64_t>(kept.size() + 1);
    out_.means = Buffer<float>(kept.size());
    for (std::size_t j = 0; j < kept.size(); ++j) {
      const auto count = static_cast<std::int64_t>(
          std::exchange(counts_[kept[j]], static_cast<Index>(out_.starts[j])));
      if (IsFull(count)) full_counts_.push_back(count);
      out_.starts[j + 1] = out_.starts[j] + (IsFull(count) ? raw_.rows : count);
    }
    left_out_starts_ = {out_.starts[kept.size()]};
    // The columns that stay have kept their order.
    for (std::size_t j = 0; const std::int32_t col : order) {
      if (j < kept.size() && kept[j] == col) {
        ++j;
        continue;
      }
      const std::int64_t start = left_out_starts_.back();
      left_out_starts_.push_back(start + std::exchange(counts_[col], static_cast<Index>(start)));
    }
    out_.entries = Buffer<SparseEntry>(left_out_starts_.back() + kEntryPadding);
  }

  template <typename Prescale>
  void Transpose(Prescale prescale) {
    Index* const next = counts_.data();
    SparseEntry* const entries = out_.entries.data();
    const std::int32_t* const columns = raw_.columns.data();
    const double* const values = raw_.values.data();
    std::int64_t at = 0;
    for (std::uint32_t r = 0; r < raw_.rows; ++r) {
      const std::int64_t end = raw_.row_starts[r + 1];
      const std::int64_t ahead = end + kAhead <= size_ ? kAhead : 0;
      FetchAhead(columns + at);
      FetchAhead(values + at);
      for (; at < end; ++at) {
        Fetch(entries + next[columns[at + ahead]]);
        entries[next[columns[at]]++] = {r, static_cast<float>(values[at] * prescale(columns[at]))};
      }
    }
  }

  bool RepeatsAmongLeftOut() const {
    for (std::size_t i = 1; i < left_out_starts_.size(); ++i) {
      const SparseEntry* end = out_.entries.data() + left_out_starts_[i];
      const SparseEntry* begin = out_.entries.data() + left_out_starts_[i - 1];
      if (std::adjacent_find(begin, end, [](const SparseEntry& a, const SparseEntry& b) {
            return a.row == b.row;
          }) != end)
        return true;
    }
    return false;
  }

  std::span<SparseEntry> Stored(std::int64_t j) const {
    const std::int64_t count =
        j < std::ssize(full_counts_) ? full_counts_[j] : out_.starts[j + 1] - out_.starts[j];
    return {out_.entries.data() + out_.starts[j], static_cast<std::size_t>(count)};
  }

  // Whether body(first, last) holds for every run of columns.
  template <typename Body>
  bool ForRuns(ThreadPool& pool, const Body& body) {
    constexpr std::int64_t kRun = 1024;
    std::atomic<bool> sound = true;
    const std::int64_t size = out_.columns.size();
    pool.For((size + kRun - 1) / kRun, [&](std::int64_t run) {
      if (!body(run * kRun, std::min(size, (run + 1) * kRun))) sound = false;
    });
    return sound;
  }

  // False if a row repeats.
  bool Scale(std::int64_t first, std::int64_t last, bool scaled_already) {
    bool repeats = false;
    for (std::int64_t j = first; j < last; ++j) {
      if (j >= std::ssize(full_counts_))
        out_.means[j] = static_cast<float>(out_.columns.means[j] * Factor(j));
      const float factor = scaled_already ? 1 : static_cast<float>(Factor(j));
      std::uint32_t previous = UINT32_MAX;
      for (SparseEntry& entry : Stored(j)) {
        repeats |= std::exchange(previous, entry.row) == entry.row;
        entry.value *= factor;
      }
    }
    return !repeats;
  }

  void FillFullColumns() {
    if (full_counts_.empty()) return;
    const Columns& columns = out_.columns;
    std::vector<std::int32_t> slots(raw_.cols, -1);
    for (std::int32_t j = 0; j < std::ssize(full_counts_); ++j) {
      slots[columns.source[j]] = j;
      const auto zero = static_cast<float>(-columns.means[j] * Factor(j));
      for (std::uint32_t r = 0; r < raw_.rows; ++r) out_.entries[out_.starts[j] + r] = {r, zero};
    }
    for (std::int64_t r = 0; r < raw_.rows; ++r) {
      for (std::int64_t at = raw_.row_starts[r]; at < raw_.row_starts[r + 1]; ++at) {
        if (const std::int32_t j = slots[raw_.columns[at]]; j >= 0)
          out_.entries[out_.starts[j] + r].value =
              static_cast<float>((raw_.values[at] - columns.means[j]) * Factor(j));
      }
    }
  }

  const SparseMatrix& raw_;
  const Preprocessing& preprocessing_;
  const std::int64_t size_;
  const double share_;    // 1 / L
  const double root_;     // 1 / √L
  Buffer<Index> counts_;  // For each raw column. After LayOut, the place of its next entry.
  Index fullest_ = 0;
  std::vector<std::int64_t> full_counts_;  // The full columns are the first.
  std::vector<std::int64_t> left_out_starts_;
  CompressedColumns out_;
};

template <typename Index>
std::optional<CompressedColumns> CompressAs(ThreadPool& pool, const SparseMatrix& raw,
                                            const Preprocessing& preprocessing) {
  if (auto quick = Compressor<Index>(raw, preprocessing).RunQuickly(pool)) return quick;
  return Compressor<Index>(raw, preprocessing).RunCarefully(pool);
}

}  // namespace

std::optional<CompressedColumns> CompressColumns(ThreadPool& pool, const SparseMatrix& raw,
                                                 const Preprocessing& preprocessing) {
  return (raw.values.size() < UINT32_MAX / 2 ? CompressAs<std::uint32_t>
                                             : CompressAs<std::uint64_t>)(pool, raw, preprocessing);
}

}  // namespace sumcor
