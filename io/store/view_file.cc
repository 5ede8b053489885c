#include "io/store/view_file.h"

#include <algorithm>
#include <variant>

#include "core/base/resources.h"
#include "core/base/status.h"
#include "core/data/packed.h"
#include "io/base/hash.h"
#include "io/base/reader_checks.h"
#include "io/store/archive.h"

namespace sumcor {
namespace {

constexpr ArchiveFormat kUploadFormat = {"SUMCORVW", 1, "uploaded view"};

absl::StatusOr<View> ReadNumbers(const Archive& archive) {
  ASSIGN_OR_RETURN(const auto shape, archive.GetVector<std::int64_t>("shape"));
  if (shape.size() != 2) return archive.Damaged("shape");
  ASSIGN_OR_RETURN(const Array<double> values, archive.GetArray<double>("values"));
  if (!archive.Has("row_starts")) return View{"", DenseMatrix{shape[0], shape[1], values}};
  RETURN_IF_ERROR(CheckSparseShape(shape[0], shape[1], std::ssize(values)));
  SparseMatrix matrix{shape[0], shape[1], {}, {}, values};
  ASSIGN_OR_RETURN(matrix.row_starts, archive.GetArray<std::int64_t>("row_starts"));
  ASSIGN_OR_RETURN(matrix.columns, archive.GetArray<std::int32_t>("columns"));
  return View{"", matrix};
}

// Each is a section of strings: the column's name, then its values.
template <typename List>
void AddLists(ArchiveWriter& writer, const std::string& stem, const std::vector<List>& lists,
              std::vector<std::string> List::*values) {
  for (std::size_t i = 0; i < lists.size(); ++i) {
    std::vector<std::string> strings = lists[i].*values;
    strings.insert(strings.begin(), lists[i].column);
    writer.AddStrings(stem + std::to_string(i), strings);
  }
}

template <typename List>
absl::StatusOr<std::vector<List>> GetLists(const Archive& archive, const std::string& stem) {
  std::vector<List> lists;
  for (std::string name; archive.Has(name = stem + std::to_string(lists.size()));) {
    ASSIGN_OR_RETURN(const std::vector<std::string> strings, archive.GetStrings(name));
    if (strings.size() < 2) return archive.Damaged(name);
    lists.push_back({strings[0], {strings.begin() + 1, strings.end()}});
  }
  return lists;
}

bool IsTooLargeToUnpack(const SparseMatrix& matrix) {
  constexpr std::int64_t kBytesPerEntry = 24;
  return matrix.row_starts[matrix.rows] > AvailableMemoryBytes() / kBytesPerEntry;
}

void AddContents(ArchiveWriter& writer, const View& view, const Warnings& notes,
                 const Reading& reading) {
  if (const auto* text = std::get_if<Text>(&view.data)) {
    writer.AddStrings("lines", text->lines);
  } else {
    writer.AddVector("shape", std::vector{view.rows(), view.cols()});
  }
  if (const auto* dense = std::get_if<DenseMatrix>(&view.data))
    writer.AddVector("values", dense->values);
  if (const auto* given = std::get_if<SparseMatrix>(&view.data)) {
    View whole{"", *given};
    Unpack(whole);
    const auto& sparse = std::get<SparseMatrix>(whole.data);
    writer.AddVector("row_starts", sparse.row_starts);
    writer.AddVector("columns", sparse.columns);
    writer.AddVector("values", sparse.values);
  }
  writer.AddStrings("feature_names", view.feature_names);
  writer.AddStrings("row_ids", view.row_ids);
  AddNotes(writer, notes);
  writer.AddVector("graph", view.graph);
  AddReading(writer, "", view.missing, reading);
}

}  // namespace

void WriteViewFile(const View& view, Sink sink) {
  ArchiveWriter writer(kUploadFormat, sink);
  AddContents(writer, view, view.notes, view.reading);
  AddOrigin(writer, view.origin);
  writer.Finish();
}

absl::StatusOr<View> ReadViewFile(const Bytes& bytes, const ReadOptions& /*options*/) {
  return ParseViewFile(bytes.view());
}

absl::StatusOr<View> ParseViewFile(std::string_view bytes) {
  ASSIGN_OR_RETURN(const Archive archive, Archive::Parse(kUploadFormat, bytes));
  View view;
  if (archive.Has("lines")) {
    ASSIGN_OR_RETURN(std::vector<std::string> lines, archive.GetStrings("lines"));
    view.data = Text{std::move(lines)};
  } else {
    ASSIGN_OR_RETURN(view, ReadNumbers(archive));
  }
  ASSIGN_OR_RETURN(view.feature_names, archive.GetStrings("feature_names"));
  ASSIGN_OR_RETURN(view.row_ids, archive.GetStrings("row_ids"));
  ASSIGN_OR_RETURN(view.notes, GetNotes(archive));
  ASSIGN_OR_RETURN(view.graph, archive.GetVector<Edge>("graph"));
  RETURN_IF_ERROR(GetReading(archive, "", view.missing, view.reading));
  ASSIGN_OR_RETURN(view.origin, GetOrigin(archive));
  return view;
}

std::uint64_t Fingerprint(const View& view) {
  Hash hash;
  const auto add = [&](std::string_view bytes) { hash.Add(bytes); };
  if (PackedOf(view) != nullptr && IsTooLargeToUnpack(std::get<SparseMatrix>(view.data))) {
    RowReader row(view);
    for (std::int64_t r = 0; r < view.rows(); ++r) {
      row.Read(r);
      hash.Add(BytesOf(row.columns)).Add(BytesOf(row.values));
    }
    return hash.value();
  }
  ArchiveWriter writer(kUploadFormat, add);
  // As earlier releases' checkpoints have it.
  Reading reading = view.reading;
  reading.decimal = 0;
  AddContents(writer, view, {view.notes.begin(), view.notes.end()}, reading);
  // These can change which rows are paired; the rest of the origin only words messages.
  for (const Origin::Labels& spare : view.origin.spare) writer.AddStrings("spare", spare.values);
  writer.Finish();
  return hash.value();
}

void AddReading(ArchiveWriter& writer, const std::string& prefix, Missing missing,
                const Reading& reading) {
  writer.AddVector(prefix + "reading",
                   std::vector<std::int32_t>{static_cast<int>(missing), reading.transposed ? 1 : 0,
                                             reading.first_index});
  writer.AddBytes(prefix + "format", reading.format);
  writer.AddBytes(prefix + "variable", reading.variable);
  writer.AddStrings(prefix + "dropped_columns", reading.dropped_columns);
  if (reading.delimiter != 0) writer.AddBytes(prefix + "delimiter", {&reading.delimiter, 1});
  if (!reading.id_column.empty()) writer.AddBytes(prefix + "id_column", reading.id_column);
  if (!reading.id_features.empty()) writer.AddVector(prefix + "id_features", reading.id_features);
  AddCategories(writer, prefix, reading.categories);
  if (reading.decimal == 0 && !reading.gaps_limited && !reading.ChangesValuesOrNames()) return;
  std::vector<std::string> rules = {reading.columns, reading.id_pattern,
                                    std::string(reading.decimal != 0 ? 1 : 0, reading.decimal),
                                    reading.gaps_limited ? "1" : ""};
  rules.insert(rules.end(), reading.missing_values.begin(), reading.missing_values.end());
  writer.AddStrings(prefix + "rules", rules);
}

absl::Status GetReading(const Archive& archive, const std::string& prefix, Missing& missing,
                        Reading& reading) {
  ASSIGN_OR_RETURN(const auto numbers, archive.GetVector<std::int32_t>(prefix + "reading"));
  if (numbers.size() != 3 || numbers[0] < 0 || numbers[0] > static_cast<int>(Missing::kDrop) ||
      numbers[2] < -1 || numbers[2] > 1)
    return archive.Damaged(prefix + "reading");
  missing = static_cast<Missing>(numbers[0]);
  reading.transposed = numbers[1] != 0;
  reading.first_index = numbers[2];
  ASSIGN_OR_RETURN(reading.format, archive.GetBytes(prefix + "format"));
  ASSIGN_OR_RETURN(reading.variable, archive.GetBytes(prefix + "variable"));
  ASSIGN_OR_RETURN(reading.dropped_columns, archive.GetStrings(prefix + "dropped_columns"));
  const std::string_view delimiter = archive.GetBytes(prefix + "delimiter").value_or("");
  reading.delimiter = delimiter.empty() ? '\0' : delimiter[0];
  reading.id_column = archive.GetBytes(prefix + "id_column").value_or("");
  if (archive.Has(prefix + "id_features")) {
    ASSIGN_OR_RETURN(reading.id_features, archive.GetVector<std::int32_t>(prefix + "id_features"));
  }
  ASSIGN_OR_RETURN(reading.categories, GetCategories(archive, prefix));
  if (!archive.Has(prefix + "rules")) return absl::OkStatus();
  ASSIGN_OR_RETURN(const std::vector<std::string> rules, archive.GetStrings(prefix + "rules"));
  if (rules.size() < 4 || (!rules[2].empty() && rules[2] != "." && rules[2] != ","))
    return archive.Damaged(prefix + "rules");
  std::tie(reading.columns, reading.id_pattern, reading.decimal, reading.gaps_limited) =
      std::tuple(rules[0], rules[1], rules[2].c_str()[0], !rules[3].empty());
  reading.missing_values = {rules.begin() + 4, rules.end()};
  return absl::OkStatus();
}

void AddCategories(ArchiveWriter& writer, const std::string& prefix,
                   const std::vector<Category>& categories) {
  AddLists(writer, prefix + "category", categories, &Category::levels);
}

absl::StatusOr<std::vector<Category>> GetCategories(const Archive& archive,
                                                    const std::string& prefix) {
  return GetLists<Category>(archive, prefix + "category");
}

void AddNotes(ArchiveWriter& writer, const Warnings& notes) {
  const std::vector<std::string> codes = notes.codes();
  writer.AddStrings("notes", notes.marked());
  if (std::ranges::count(codes, code::kOther) < std::ssize(codes))
    writer.AddStrings("note_codes", codes);
}

absl::StatusOr<Warnings> GetNotes(const Archive& archive) {
  ASSIGN_OR_RETURN(const std::vector<std::string> marked, archive.GetStrings("notes"));
  return Warnings::Of(marked,
                      archive.GetStrings("note_codes").value_or(std::vector<std::string>()));
}

void AddOrigin(ArchiveWriter& writer, const Origin& origin) {
  writer.AddStrings("origin", {origin.layout, origin.ids, origin.id_name});
  writer.AddVector("origin_numbers",
                   std::vector<std::int64_t>{origin.ids_open ? 1 : 0, origin.by_position ? 1 : 0,
                                             origin.reversible ? 1 : 0, origin.empty_rows_at_end,
                                             origin.ids_in_column ? 1 : 0});
  AddLists(writer, "spare", origin.spare, &Origin::Labels::values);
}

absl::StatusOr<Origin> GetOrigin(const Archive& archive) {
  if (!archive.Has("origin")) return Origin();
  ASSIGN_OR_RETURN(const std::vector<std::string> words, archive.GetStrings("origin"));
  ASSIGN_OR_RETURN(const auto numbers, archive.GetVector<std::int64_t>("origin_numbers"));
  ASSIGN_OR_RETURN(auto spare, GetLists<Origin::Labels>(archive, "spare"));
  if (words.size() < 3 || numbers.size() < 4 || numbers[3] < 0) return archive.Damaged("origin");
  // The second release had only the words.
  const bool in_column = numbers.size() > 4 ? numbers[4] != 0 : words[1].starts_with("column");
  return Origin{words[0],        words[1],         words[2],   numbers[0] != 0, numbers[1] != 0,
                numbers[2] != 0, std::move(spare), numbers[3], in_column};
}

}  // namespace sumcor
