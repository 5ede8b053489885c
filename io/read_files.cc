#include "io/read_files.h"

#include <algorithm>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "core/base/thread_pool.h"
#include "io/read.h"

namespace sumcor {
namespace {

absl::Status CheckColumnsWereFound(const std::vector<InputFile>& inputs,
                                   const std::vector<View>& views) {
  for (const InputFile& input : inputs) {
    for (const std::string& name : input.optional_columns) {
      const auto has_block = [&](const View& view) { return view.reading.columns == name; };
      if (name == input.options.columns && std::ranges::none_of(views, has_block))
        return BadInput("‹--columns {}› starts no column of any view. Check its spelling",
                        Quote(name));
      const auto& categorical = input.options.categorical;
      const bool ids = name == input.options.id_column;
      if (ParseNumber<int>(name) ||
          (!ids && std::count(categorical.begin(), categorical.end(), name) == 0))
        continue;
      const auto has = [&](const View& view) {
        const std::vector<Category>& categories = view.reading.categories;
        return ids ? view.reading.id_column == name
                   : std::any_of(categories.begin(), categories.end(),
                                 [&](const Category& category) { return category.column == name; });
      };
      if (std::none_of(views.begin(), views.end(), has)) {
        return BadInput(
            "‹--{} {}› is no column of any view. Check its spelling; `sumcor inspect` shows how "
            "each "
            "file is read",
            ids ? "id-column" : "categorical", Quote(name));
      }
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<View>> ReadEach(const std::vector<InputFile>& inputs, int threads,
                                           ReadOne read) {
  ThreadPool pool(threads);
  std::vector<std::vector<View>> parts(inputs.size());
  RETURN_IF_ERROR(pool.TryFor(std::ssize(inputs), [&](std::int64_t i) -> absl::Status {
    ASSIGN_OR_RETURN(parts[i],
                     read(inputs[i].path, inputs[i].options, {inputs[i].optional_columns}));
    return absl::OkStatus();
  }));
  std::vector<View> views;
  for (std::vector<View>& part : parts)
    std::move(part.begin(), part.end(), std::back_inserter(views));
  RETURN_IF_ERROR(CheckColumnsWereFound(inputs, views));
  return views;
}

absl::StatusOr<std::vector<View>> ReadFiles(const std::vector<InputFile>& files, int threads) {
  return ReadEach(files, threads, [](const auto&... given) { return ReadViews(given...); });
}

}  // namespace sumcor
