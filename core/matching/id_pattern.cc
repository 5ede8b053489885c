#include "core/matching/id_pattern.h"

#include <re2/re2.h>

#include <algorithm>
#include <span>
#include <unordered_set>

#include "core/base/message_text.h"
#include "core/base/status.h"

namespace sumcor {
namespace {

bool CutId(const RE2& pattern, std::string& id) {
  std::array<re2::StringPiece, 2> found;
  const int groups = std::min(1, pattern.NumberOfCapturingGroups());
  if (!pattern.Match(id, 0, id.size(), RE2::UNANCHORED, found.data(), groups + 1) ||
      found[groups].empty())
    return false;
  id = std::string(found[groups].data(), found[groups].size());
  return true;
}

std::string Literally(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (std::string_view(R"(\^$.|?*+()[]{})").find(c) != std::string_view::npos) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

bool IsInWord(std::string_view text, std::size_t at) {
  return at < text.size() && std::isalnum(static_cast<unsigned char>(text[at])) != 0;
}

// From the most general. `id` holds a shorter one from `at`.
std::vector<IdPart> PartsAround(const std::string& id, std::size_t at, std::size_t size) {
  const std::string before = id.substr(0, at);
  const std::string after = id.substr(at + size);
  std::vector<IdPart> parts;
  if (before.ends_with('/')) parts.push_back({"([^/]+)" + Literally(after) + "$", ""});
  parts.push_back({fmt::format("^{}(.+){}$", Literally(before), Literally(after)),
                   after.empty() ? before : ""});
  if (after.empty()) return parts;
  const std::string start = before.ends_with('/') ? ".*/" : Literally(before);
  parts.push_back({fmt::format("^{}(.+?){}", start, Literally(after.substr(0, 1))), ""});
  parts.push_back({fmt::format("^{}(.{{{}}})", start, size), ""});
  return parts;
}

}  // namespace

absl::Status CheckIdPattern(const std::string& pattern) {
  const RE2 parsed(pattern, RE2::Quiet);
  if (parsed.ok()) return absl::OkStatus();
  return BadInput("‹--id-pattern› {} is no regular expression: {}. Mend it", Quote(pattern),
                  Printable(parsed.error()));
}

absl::Status ApplyIdPattern(const std::string& pattern, View& view) {
  if (pattern.empty()) return absl::OkStatus();
  RETURN_IF_ERROR(CheckIdPattern(pattern));
  view.reading.id_pattern = pattern;
  const RE2 parsed(pattern, RE2::Quiet);
  std::vector<std::string> whole;
  for (std::string& id : view.row_ids) {
    if (!CutId(parsed, id) && !id.empty()) whole.push_back(id);
  }
  if (!whole.empty() && whole.size() < view.row_ids.size())
    Warn(view.notes, code::kDoubtfulMatching, "‹--id-pattern› does not match {}, which stay whole",
         QuoteSome(whole));
  return absl::OkStatus();
}

std::vector<IdPart> PartsThatMatch(const std::vector<std::string>& ids,
                                   const std::vector<std::string>& others) {
  constexpr std::size_t kMostIds = 2000;
  constexpr std::size_t kMostParts = 4;
  const auto some = std::span(ids).first(std::min(ids.size(), kMostIds));
  const std::unordered_set<std::string> known(others.begin(), others.end());
  const auto matches = [&](const IdPart& part) {
    const RE2 pattern(part.pattern, RE2::Quiet);
    std::unordered_set<std::string> found;
    for (std::string id : some) {
      if (pattern.ok() && CutId(pattern, id) && known.contains(id)) found.insert(id);
    }
    return found.size();
  };
  std::vector<IdPart> parts;
  int trials = 0;
  for (const std::string& other :
       std::span(others).first(std::min<std::size_t>(others.size(), 20))) {
    for (const std::string& id : some) {
      const std::size_t at = id.find(other);
      if (other.empty() || at == std::string::npos || id == other ||
          IsInWord(id, at + other.size()) || parts.size() == kMostParts || ++trials > 100)
        continue;
      const std::vector<IdPart> around = PartsAround(id, at, other.size());
      const IdPart& best = *std::ranges::max_element(around, {}, matches);
      if (2 * matches(best) >= std::max<std::size_t>(4, std::min(some.size(), others.size())))
        parts.push_back(best);
    }
    if (!parts.empty()) break;
  }
  return parts;
}

}  // namespace sumcor
