#include "worker/source_info.h"

#include "core/base/status.h"
#include "io/store/archive.h"
#include "io/store/view_file.h"
#include "sumcor/json.h"

namespace sumcor {
namespace {

constexpr ArchiveFormat kInfoFormat = {"SUMCORSI", 1, "view's description"};

std::string PrefixOf(std::size_t id_column) { return fmt::format("id_column{}/", id_column); }

absl::Status GetClues(const Archive& archive, SourceInfo& info) {
  ASSIGN_OR_RETURN(const std::string_view json, archive.GetBytes("inspected"));
  ASSIGN_OR_RETURN(info.origin, GetOrigin(archive));
  ASSIGN_OR_RETURN(info.absent, archive.GetVector<std::int64_t>("absent"));
  ASSIGN_OR_RETURN(info.patterns.repeats, archive.GetVector<std::int64_t>("repeats"));
  info.patterns.alike_neighbours = archive.Has("alike_neighbours");
  ASSIGN_OR_RETURN(info.notes, GetNotes(archive));
  ASSIGN_OR_RETURN(info.column_names, archive.GetStrings("column_names"));
  const std::optional<Inspection> inspection = InspectionFromJson(json);
  if (!inspection || inspection->views.size() != 1) return archive.Damaged("inspected");
  info.inspected = inspection->views[0];
  info.kind = KindNamed(info.inspected.kind);
  for (std::string prefix; archive.Has((prefix = PrefixOf(info.id_columns.size())) + "name");) {
    ASSIGN_OR_RETURN(const auto numbers, archive.GetVector<std::int32_t>(prefix + "numbers"));
    ASSIGN_OR_RETURN(std::vector<std::string> values, archive.GetStrings(prefix + "values"));
    if (numbers.size() < 2 || std::ssize(values) != info.rows) return archive.Damaged(prefix);
    info.id_columns.push_back({std::string(*archive.GetBytes(prefix + "name")), numbers[0],
                               std::move(values), numbers[1] != 0});
  }
  return absl::OkStatus();
}

}  // namespace

std::string Serialize(const SourceInfo& info) {
  return WriteArchive(kInfoFormat, [&](ArchiveWriter& writer) {
    writer.AddBytes("name", info.name);
    writer.AddBytes("source", info.source);
    writer.AddVector("rows", std::vector{info.rows});
    writer.AddStrings("ids", info.ids);
    writer.AddVector("unwanted", info.unwanted);
    writer.AddVector("trailing_blanks", std::vector{info.trailing_blanks});
    writer.AddVector("fingerprint", std::vector{info.fingerprint});
    writer.AddVector("absent", info.absent);
    writer.AddVector("repeats", info.patterns.repeats);
    if (info.patterns.alike_neighbours) writer.AddBytes("alike_neighbours", "");
    AddOrigin(writer, info.origin);
    AddNotes(writer, info.notes);
    writer.AddStrings("column_names", info.column_names);
    writer.AddBytes("inspected", ToJson(Inspection{{info.inspected}, 0, {}, {}}));
    for (std::size_t i = 0; i < info.id_columns.size(); ++i) {
      const IdColumn& column = info.id_columns[i];
      writer.AddBytes(PrefixOf(i) + "name", column.name);
      writer.AddVector(PrefixOf(i) + "numbers",
                       std::vector{column.feature, column.stands_out ? 1 : 0});
      writer.AddStrings(PrefixOf(i) + "values", column.values);
    }
  });
}

absl::Status Parse(std::string_view bytes, SourceInfo& info) {
  ASSIGN_OR_RETURN(const Archive archive, Archive::Parse(kInfoFormat, bytes));
  info = {};
  ASSIGN_OR_RETURN(info.name, archive.GetBytes("name"));
  ASSIGN_OR_RETURN(info.source, archive.GetBytes("source"));
  ASSIGN_OR_RETURN(info.rows, archive.GetNumber<std::int64_t>("rows"));
  ASSIGN_OR_RETURN(info.ids, archive.GetStrings("ids"));
  ASSIGN_OR_RETURN(info.unwanted, archive.GetVector<std::int64_t>("unwanted"));
  ASSIGN_OR_RETURN(info.trailing_blanks, archive.GetNumber<std::int64_t>("trailing_blanks"));
  ASSIGN_OR_RETURN(info.fingerprint, archive.GetNumber<std::uint64_t>("fingerprint"));
  if (!info.ids.empty() && std::ssize(info.ids) != info.rows) return archive.Damaged("ids");
  return GetClues(archive, info);
}

}  // namespace sumcor
