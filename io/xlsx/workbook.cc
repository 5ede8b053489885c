#include "io/xlsx/workbook.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <functional>
#include <map>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "io/xlsx/xml.h"

namespace sumcor {
namespace {

namespace fs = std::filesystem;
using Parts = std::map<std::string, ZipMember>;

class Events final : public XmlHandler {
 public:
  std::function<void(std::string_view, const XmlAttributes&)> open;
  std::function<void(std::string_view, std::string_view)> close = [](auto, auto) {};

  absl::Status Open(std::string_view name, const XmlAttributes& attributes) override {
    open(name, attributes);
    return absl::OkStatus();
  }
  absl::Status Close(std::string_view name, std::string_view text) override {
    close(name, text);
    return absl::OkStatus();
  }

  absl::Status Read(const Parts& parts, const std::string& path) {
    const auto part = parts.find(path);
    if (part != parts.end()) return ReadXml(path, part->second, *this);
    return BadInput("it is no whole Excel workbook: {} is missing. Save it again as .xlsx or CSV",
                    Quote(path));
  }
};

// The names of parts ignore case, and some programs write them with backslashes.
std::string PartName(std::string_view name) {
  std::string path = AsciiLower(name);
  std::replace(path.begin(), path.end(), '\\', '/');
  return fs::path(path).lexically_normal().relative_path();
}

struct Relation {
  std::string type;
  std::string path;
};
using Relations = std::map<std::string, Relation>;

absl::StatusOr<Relations> RelationsOf(const Parts& parts, const fs::path& part) {
  Relations relations;
  Events events;
  events.open = [&](std::string_view name, const XmlAttributes& attributes) {
    if (name != "Relationship") return;
    const std::string_view type = attributes["Type"];
    relations[std::string(attributes["Id"])] = {
        std::string(type.substr(type.rfind('/') + 1)),
        PartName((part.parent_path() / attributes["Target"]).string())};
  };
  RETURN_IF_ERROR(
      events.Read(parts, part.parent_path() / "_rels" / (part.filename().string() + ".rels")));
  return relations;
}

std::string PathOf(const Relations& relations, std::string_view type) {
  for (const auto& [id, relation] : relations) {
    if (relation.type == type) return relation.path;
  }
  return "";
}

bool ShowsDate(std::string_view code) {
  for (std::size_t at = 0; at < code.size(); ++at) {
    const char c = code[at];
    if (c == '"' || c == '[') at = std::min(code.size(), code.find(c == '"' ? '"' : ']', at + 1));
    if (c == '\\' || c == '_' || c == '*') ++at;
    if (std::string_view("dmyhsDMYHS").find(c) != std::string_view::npos) return true;
  }
  return false;
}

// ECMA-376 Part 1, 18.8.30, with the East Asian ones.
bool IsBuiltInDate(int id) {
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) ||
         (id >= 50 && id <= 58);
}

absl::Status ReadStyles(const Parts& parts, const std::string& path, std::vector<bool>& dates) {
  std::map<int, bool> custom;
  bool in_cell_styles = false;
  Events events;
  events.open = [&](std::string_view name, const XmlAttributes& attributes) {
    const int id = ParseNumber<int>(attributes["numFmtId"]).value_or(0);
    if (name == "numFmt") custom.emplace(id, ShowsDate(attributes["formatCode"]));
    if (name == "cellXfs") in_cell_styles = true;
    if (name == "xf" && in_cell_styles)
      dates.push_back(custom.contains(id) ? custom[id] : IsBuiltInDate(id));
  };
  events.close = [&](std::string_view name, std::string_view) {
    if (name == "cellXfs") in_cell_styles = false;
  };
  return events.Read(parts, path);
}

absl::Status ReadStrings(const Parts& parts, const std::string& path, std::string& strings,
                         std::vector<std::size_t>& ends) {
  bool phonetic = false;
  Events events;
  events.open = [&](std::string_view name, const XmlAttributes&) {
    phonetic = phonetic || name == "rPh";
  };
  events.close = [&](std::string_view name, std::string_view text) {
    if (name == "rPh") phonetic = false;
    if (name == "t" && !phonetic) strings += UnescapeCell(text);
    if (name == "si") ends.push_back(strings.size());
  };
  return events.Read(parts, path);
}

}  // namespace

std::string UnescapeCell(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; (at = text.find("_x00")) != std::string_view::npos;) {
    unsigned code = 0;
    const char* digits = text.data() + at + 4;
    const bool escape = at + 7 <= text.size() && text[at + 6] == '_' &&
                        std::from_chars(digits, digits + 2, code, 16).ptr == digits + 2 &&
                        code < 0x80;
    plain += text.substr(0, escape ? at : at + 1);
    if (escape) plain += code < ' ' ? ' ' : static_cast<char>(code);
    text.remove_prefix(at + (escape ? 7 : 1));
  }
  return plain += text;
}

absl::StatusOr<Workbook> Workbook::Open(const Bytes& bytes) {
  const absl::StatusOr<Parts> listed = ListZip(bytes);
  if (!listed.ok()) {
    return BadInput(
        "it is no Excel workbook, or is damaged or cut off. Copy it again, or save it as CSV");
  }
  Parts parts;
  for (const auto& [name, member] : *listed) parts[PartName(name)] = member;
  ASSIGN_OR_RETURN(const Relations root, RelationsOf(parts, ""));
  const std::string main = PathOf(root, "officeDocument");
  ASSIGN_OR_RETURN(const Relations relations, RelationsOf(parts, main));

  Workbook book;
  Events events;
  events.open = [&](std::string_view name, const XmlAttributes& attributes) {
    if (name == "workbookPr") book.from_1904_ = book.from_1904_ || attributes.IsSet("date1904");
    if (name == "calcPr") book.uncalculated_ = attributes.IsSet("fullCalcOnLoad");
    const auto relation = relations.find(std::string(attributes["id"]));
    if (name != "sheet" || relation == relations.end() || relation->second.type != "worksheet" ||
        !parts.contains(relation->second.path))
      return;
    const std::string_view state = attributes["state"];
    book.sheets_.push_back({UnescapeCell(attributes["name"]), relation->second.path,
                            parts[relation->second.path], !state.empty() && state != "visible"});
  };
  RETURN_IF_ERROR(events.Read(parts, main));
  if (book.sheets_.empty()) return BadInput("it holds no Excel sheet. Save the table as CSV");
  constexpr std::size_t kMaxSheets = 4096;
  if (book.sheets_.size() > kMaxSheets)
    return BadInput("it has more than {} sheets. Save the one you need as CSV", kMaxSheets);
  if (const std::string path = PathOf(relations, "styles"); parts.contains(path))
    RETURN_IF_ERROR(ReadStyles(parts, path, book.date_styles_));
  if (const std::string path = PathOf(relations, "sharedStrings"); parts.contains(path))
    RETURN_IF_ERROR(ReadStrings(parts, path, book.strings_, book.string_ends_));
  return book;
}

std::optional<std::string_view> Workbook::SharedString(std::size_t index) const {
  if (index >= string_ends_.size()) return std::nullopt;
  const std::size_t start = index == 0 ? 0 : string_ends_[index - 1];
  return std::string_view(strings_).substr(start, string_ends_[index] - start);
}

std::string Workbook::Format(double number, std::size_t style) const {
  namespace chrono = std::chrono;
  constexpr double kLastDay = 2'958'466;  // 9999-12-31
  constexpr std::int64_t kSecondsPerDay = 86'400;
  if (style >= date_styles_.size() || !date_styles_[style] || !(number >= 0 && number < kLastDay)) {
    const bool whole = number == std::floor(number) && std::abs(number) < 1e20;
    return whole ? fmt::format("{:.0f}", number) : fmt::format("{}", number);
  }
  const std::int64_t all_seconds = std::llround(number * kSecondsPerDay);
  const std::int64_t days = all_seconds / kSecondsPerDay;
  const std::int64_t seconds = all_seconds % kSecondsPerDay;
  std::string time =
      fmt::format("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
  if (days == 0) return time;
  // Excel counts a 29 February 1900.
  const chrono::sys_days epoch =
      from_1904_ ? chrono::year(1904) / 1 / 1 : chrono::year(1899) / 12 / (days < 61 ? 31 : 30);
  const chrono::year_month_day date = epoch + chrono::days(days);
  return fmt::format("{:04}-{:02}-{:02}{}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                     seconds == 0 ? "" : " " + time);
}

}  // namespace sumcor
