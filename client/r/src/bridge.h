// From R's values to the library's and back, and work that R can interrupt. R may be called on its
// own thread only, and its errors pass through C++ as cpp11's exceptions.

#ifndef SUMCOR_CLIENT_R_SRC_BRIDGE_H_
#define SUMCOR_CLIENT_R_SRC_BRIDGE_H_

#include <algorithm>
#include <chrono>
#include <future>
#include <mutex>
#include <string>
#include <vector>

#include "core/base/buffer.h"
#include "core/base/message_text.h"
#include "core/base/status.h"
#include "sumcor/categories.h"
#include "sumcor/sumcor.h"

// R's headers define macros with common names, so they come last.
#include <R_ext/Rdynload.h>

#include <cpp11.hpp>
#include <cpp11/declarations.hpp>

namespace sumcor {

using namespace cpp11::literals;  // NOLINT(google-build-using-namespace)
using Texts = std::vector<std::string>;

struct Failure : std::exception {
  explicit Failure(absl::Status status) : status(std::move(status)) {}
  absl::Status status;
};

inline void Check(const absl::Status& status) {
  if (!status.ok()) throw Failure(status);
}
template <typename T>
T Check(absl::StatusOr<T> result) {
  Check(result.status());
  return *std::move(result);
}

inline Texts TextsOf(SEXP texts) {
  return Rf_isNull(texts) ? Texts() : cpp11::as_cpp<Texts>(texts);
}

// NULL stands for the fallback.
template <typename T>
T Field(const cpp11::list& list, const char* name, T fallback = {}) {
  return Rf_isNull(list[name]) ? fallback : cpp11::as_cpp<T>(list[name]);
}

inline std::string InRsWords(const std::string& marked) {
  const cpp11::function phrase = cpp11::package("sumcor")["phrase"];
  return Reword(Printable(marked), [&](std::string_view flag, std::string_view value) {
    return cpp11::as_cpp<std::string>(phrase(std::string(flag), std::string(value)));
  });
}

inline cpp11::sexp ToR(const Warnings& warnings) {
  Texts texts = warnings.marked();
  std::ranges::transform(texts, texts.begin(), InRsWords);
  return cpp11::writable::list({"texts"_nm = texts, "codes"_nm = warnings.codes()});
}

inline cpp11::sexp ToR(const DenseMatrix& matrix) {
  cpp11::sexp out = cpp11::safe[Rf_allocMatrix](REALSXP, static_cast<int>(matrix.rows),
                                                static_cast<int>(matrix.cols));
  double* const cells = REAL(out);
  for (std::int64_t r = 0; r < matrix.rows; ++r) {
    for (std::int64_t c = 0; c < matrix.cols; ++c)
      cells[c * matrix.rows + r] = std::isnan(matrix(r, c)) ? NA_REAL : matrix(r, c);
  }
  return out;
}

inline cpp11::sexp ToR(const Table& table) {
  cpp11::writable::list levels(std::ssize(table.columns));
  for (const auto& [column, own] : table.labels) levels[column] = cpp11::as_sexp(own);
  return cpp11::writable::list({"ids"_nm = table.row_ids, "columns"_nm = table.columns,
                                "values"_nm = ToR(table.values), "levels"_nm = levels,
                                "warnings"_nm = ToR(table.warnings)});
}

// The one copy of the data: R keeps columns together, and a View rows. `values` is a matrix of
// doubles or integers, or a list of such columns.
inline DenseMatrix RowsFromColumns(SEXP values, std::int64_t rows, std::int64_t cols) {
  constexpr std::int64_t kRun = 64;
  std::vector<const double*> reals(cols);
  std::vector<const int*> integers(cols);
  const bool listed = TYPEOF(values) == VECSXP;
  for (std::int64_t c = 0; c < cols; ++c) {
    SEXP column = listed ? VECTOR_ELT(values, c) : values;
    const std::int64_t first = listed ? 0 : c * rows;
    if (Rf_xlength(column) < first + rows)
      throw Failure(BadInput("column {} is shorter than the others", c + 1));
    TYPEOF(column) == REALSXP ? void(reals[c] = cpp11::safe[REAL](column) + first)
                              : void(integers[c] = cpp11::safe[INTEGER](column) + first);
  }
  const Buffer<double> cells(rows * cols);
  for (std::int64_t first = 0; first < cols; first += kRun) {
    for (std::int64_t r = 0; r < rows; ++r) {
      for (std::int64_t c = first; c < std::min(cols, first + kRun); ++c)
        cells[r * cols + c] = reals[c] != nullptr            ? reals[c][r]
                              : integers[c][r] == NA_INTEGER ? std::nan("")
                                                             : integers[c][r];
    }
  }
  return {rows, cols, cells.Share()};
}

template <typename T>
Array<T> Borrow(SEXP vector) {
  return {static_cast<const T*>(cpp11::safe[DATAPTR](vector)),
          static_cast<std::size_t>(Rf_xlength(vector)), nullptr};
}

// Of what as_view() gives. It may borrow that list's vectors.
inline View ViewOf(const cpp11::list& given) {
  const auto rows = static_cast<std::int64_t>(Field<double>(given, "rows"));
  const auto cols = static_cast<std::int64_t>(Field<double>(given, "cols"));
  SEXP values = given["values"];
  View view{Field<std::string>(given, "name"), Text{}, TextsOf(given["features"]),
            TextsOf(given["ids"])};
  if (TYPEOF(values) == STRSXP) {
    view.data = Text{TextsOf(values)};
  } else if (!Rf_isNull(given["starts"])) {
    const Array<int> starts = Borrow<int>(given["starts"]);
    view.data = SparseMatrix{rows, cols, std::vector<std::int64_t>(starts.begin(), starts.end()),
                             Borrow<std::int32_t>(given["columns"]), Borrow<double>(values)};
  } else {
    view.data = Field<bool>(given, "transposed") ? DenseMatrix{rows, cols, Borrow<double>(values)}
                                                 : RowsFromColumns(values, rows, cols);
  }
  view.origin.ids = view.row_ids.empty() ? "" : "its row names";
  view.origin.ids_open = Field<bool>(given, "open");
  const auto missing = Field<std::string>(given, "missing");
  ReadOptions options;
  if (!missing.empty()) Check(SetReadOption("missing", missing, options));
  view.missing = options.missing;
  std::map<std::int64_t, Texts> labels;
  const auto levels = Field<cpp11::list>(given, "levels");
  for (R_xlen_t c = 0; c < levels.size(); ++c) {
    if (!Rf_isNull(levels[c])) labels[c] = TextsOf(levels[c]);
  }
  return labels.empty() ? view : Check(EncodeCategories(std::move(view), labels));
}

inline std::vector<View> ViewsOf(SEXP given) {
  std::vector<View> views;
  for (R_xlen_t i = 0; i < Rf_xlength(given); ++i) views.push_back(ViewOf(VECTOR_ELT(given, i)));
  return views;
}

// Runs work(control) on another thread. This one watches for Ctrl-C, and tells `show`, unless that
// is NULL, the latest step's text and counts.
template <typename Work>
auto Run(SEXP show, Work work) {
  const std::stop_source source;
  std::mutex mutex;
  Step latest;
  FitControl control{.stop = source.get_token()};
  control.on_step = [&](const Step& step) {
    const std::lock_guard lock(mutex);
    latest = step;
  };
  control.on_progress = [&](const Progress& progress) {
    control.on_step({"fit", fmt::format("iteration {}", progress.iteration)});
  };
  auto future = std::async(std::launch::async,
                           [&] { return CatchingBadAlloc([&] { return work(control); }); });
  try {
    while (future.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
      cpp11::check_user_interrupt();
      std::unique_lock lock(mutex);
      const Step step = latest;
      lock.unlock();
      if (!Rf_isNull(show))
        cpp11::function{show}(Printable(step.text), static_cast<double>(step.done),
                              static_cast<double>(step.total));
    }
  } catch (...) {
    source.request_stop();
    future.wait();
    throw;
  }
  return Check(future.get());
}

}  // namespace sumcor

#endif  // SUMCOR_CLIENT_R_SRC_BRIDGE_H_
