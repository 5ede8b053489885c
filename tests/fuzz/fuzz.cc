// One libFuzzer target for every parser that sumcor has of its own. The first byte of an input
// chooses the parser, and the second its options.
#include <libdeflate.h>

#include <array>
#include <cstring>

#include <fmt/format.h>

#include "client/prediction.h"
#include "client/scoring.h"
#include "core/base/strings.h"
#include "core/data/view_checks.h"
#include "core/problem/penalty.h"
#include "core/problem/penalty_spec.h"
#include "core/text/word_counts.h"
#include "io/formats/registry.h"
#include "io/graph_file.h"
#include "io/labels.h"
#include "io/read.h"
#include "io/store/model_file.h"
#include "sumcor/sumcor.h"

namespace sumcor {
namespace {

// A fuzzer could never guess the checksum, and would then test nothing else.
Bytes WithChecksum(std::string_view body) {
  const std::uint32_t crc = libdeflate_crc32(0, body.data(), body.size());
  return Bytes::CopyOf(std::string(body).append(reinterpret_cast<const char*>(&crc), sizeof crc));
}

// With its members stored as they are.
void WriteZip(const std::vector<std::pair<std::string_view, std::string_view>>& members,
              std::string& zip) {
  const auto put = [](std::string& out, std::initializer_list<std::size_t> halves) {
    for (const std::size_t half : halves)
      (out += static_cast<char>(half)) += static_cast<char>(half >> 8);
  };
  std::string folder;
  for (const auto& [name, body] : members) {
    const std::size_t crc = libdeflate_crc32(0, body.data(), body.size());
    std::string common;
    put(common, {10, 0, 0, 0, 0, crc, crc >> 16, body.size(), body.size() >> 16, body.size(),
                 body.size() >> 16, name.size(), 0});
    put(folder, {0x4b50, 0x0201, 10});
    put(folder += common, {0, 0, 0, 0, 0, zip.size(), zip.size() >> 16});
    folder += name;
    put(zip, {0x4b50, 0x0403});
    zip.append(common).append(name).append(body);
  }
  put(folder, {0x4b50, 0x0605, 0, 0, members.size(), members.size(), folder.size(), 0, zip.size(),
               zip.size() >> 16, 0});
  zip += folder;
}

void FuzzView(const Bytes& bytes, const char* format, unsigned flags) {
  ReadOptions options{.format = format};
  options.transpose = (flags & 1) != 0;
  if ((flags & 2) != 0) options.missing = Missing::kMean;
  if ((flags & 4) != 0) options.header = (flags & 8) != 0;
  if ((flags & 16) != 0) options.drop_columns = {"height", "2"};
  if ((flags & 32) != 0) options.decimal = ',';
  if ((flags & 64) != 0) options.categorical = {"2"};
  if ((flags & 128) != 0) options.id_column = "id";
  if (flags % 3 == 1) options.missing_values = {"-999", "gap"};
  if (flags % 5 == 1) options.max_missing = 0.3;
  if (flags % 7 == 1) options.columns = "h";
  if (flags % 11 == 1) options.id_pattern = "[a-z](.*)";
  const absl::StatusOr<View> view = ParseView(
      bytes, "input", options, [&](const std::string&) { return Bytes::CopyOf("a\nb\n"); });
  if (!view.ok() || !CheckView(*view).ok()) return;
  if (const auto* text = std::get_if<Text>(&view->data)) CountWords(*text).IgnoreError();
}

// Two tables, parted by a form feed, whose IDs are then compared.
void FuzzPair(std::string_view body, unsigned flags) {
  std::vector<View> views;
  for (const std::string_view text : Split(body, '\f')) {
    absl::StatusOr<View> view =
        ParseView(Bytes::CopyOf(text), fmt::format("v{}.txt", views.size()),
                  {.transpose = (flags >> views.size() & 1) != 0, .missing = Missing::kDrop});
    if (!view.ok() || views.size() == 4) return;
    views.push_back(*std::move(view));
  }
  Inspect(std::move(views)).IgnoreError();
}

// The sheet, shared strings, styles and workbook, parted by form feeds, which XML cannot hold. A
// fuzzer could never guess the checksums of the archive around them.
void FuzzWorkbook(std::string_view body, unsigned flags) {
  const auto relation = [](std::string_view type, std::string_view target) {
    return fmt::format(R"(<Relationship Id="{0}" Type="/{0}" Target="{1}"/>)", type, target);
  };
  const std::string root = relation("officeDocument", "book");
  const std::string links = "<r>" + relation("worksheet", "sheet") +
                            relation("sharedStrings", "strings") + relation("styles", "styles") +
                            "</r>";
  std::vector<std::string_view> parts = Split(body, '\f');
  parts.resize(4, "<x/>");
  std::string zip;
  WriteZip({{"_rels/.rels", root},
            {"_rels/book.rels", links},
            {"sheet", parts[0]},
            {"strings", parts[1]},
            {"styles", parts[2]},
            {"book", parts[3]}},
           zip);
  FuzzView(Bytes::CopyOf(zip), "xlsx", flags);
}

void FuzzModel(std::string_view body) {
  absl::StatusOr<ModelData> model = ParseModel(WithChecksum(body).view());
  if (!model.ok()) return;
  ThreadPool pool(1);
  for (const ViewModel& view : model->views) {
    if (view.features > 1000) continue;
    const auto zeros = [](const FeatureMap& fitted) {
      return View{fitted.name,
                  DenseMatrix{1, fitted.features, std::vector<double>(fitted.features)}};
    };
    std::vector<View> given = {view.text ? View{view.name, Text{{"the cat"}}} : zeros(view)};
    if (model->covariates && model->covariates->features <= 1000)
      given.push_back(zeros(*model->covariates));
    SharedScoresOf(pool, *model, given).IgnoreError();
    if (model->views[0].features <= 1000)
      PredictFrom(pool, *model, given, model->views[0].name, false).IgnoreError();
    MarkersOf(*model, view.name).IgnoreError();
  }
  Model(std::make_shared<ModelData>(*std::move(model)))
      .Report("/dev/null", {.top = 3})
      .IgnoreError();
}

void Fuzz(unsigned parser, unsigned flags, std::string_view body) {
  constexpr std::array kFormats = {"table", "text", "mtx", "svmlight", "npy", "npz", "10x"};
  if (parser < kFormats.size()) return FuzzView(Bytes::CopyOf(body), kFormats[parser], flags);
  switch (parser - kFormats.size()) {
    case 0:
      return FuzzView(WithChecksum(body), "upload", flags);
    case 1:
      return FuzzModel(body);
    case 2:
      return ParseGraph(Bytes::CopyOf(body), {"v", DenseMatrix{1, 2, {0, 0}}, {"a", "b"}})
          .IgnoreError();
    case 3:
      return ParseLabels(Bytes::CopyOf(body), "",
                         {{0, 2}, std::vector<std::string>((flags & 1) * 2, "a"), 3, {}})
          .IgnoreError();
    case 5:
      return FuzzPair(body, flags);
    case 6:
      return FuzzWorkbook(body, flags);
    case 7:
      return FuzzView(Bytes::CopyOf(body), "xlsx", flags);
    default:
      return ParsePenalty(body).IgnoreError();
  }
}

}  // namespace
}  // namespace sumcor

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size >= 2)
    sumcor::Fuzz(data[0] % 15, data[1], {reinterpret_cast<const char*>(data) + 2, size - 2});
  return 0;
}
