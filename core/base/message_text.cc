#include "core/base/message_text.h"

#include <algorithm>

#include <fmt/format.h>
#include <unicode/utf8.h>

#include "core/base/strings.h"

namespace sumcor {
namespace {

// Steps `at` over one character, and gives a negative number for a malformed one.
UChar32 NextCharacter(std::string_view text, std::size_t& at) {
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
  UChar32 character = 0;
  U8_NEXT(bytes, at, text.size(), character);  // NOLINT: ICU's macro
  return character;
}

}  // namespace

bool IsUtf8(std::string_view text) {
  for (std::size_t at = 0; at < text.size();) {
    if (NextCharacter(text, at) < 0) return false;
  }
  return true;
}

std::string Printable(std::string_view text) {
  std::string out;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t start = at;
    const UChar32 character = NextCharacter(text, at);
    const bool printable = character >= 0xa0 || (character >= ' ' && character < 0x7f);
    out += printable ? text.substr(start, at - start) : "?";
  }
  return out;
}

std::string Quote(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  std::size_t end = 0;
  while (end < std::min(text.size(), kLongest)) NextCharacter(text, end);
  return fmt::format("'{}{}'", Printable(text.substr(0, end)), end < text.size() ? "..." : "");
}

std::string QuoteSome(const std::vector<std::string>& names) {
  constexpr std::size_t kShown = 8;
  std::vector<std::string> quoted;
  for (std::size_t i = 0; i < std::min(names.size(), kShown); ++i)
    quoted.push_back(Quote(names[i]));
  return Join(quoted, ", ") +
         (names.size() > kShown ? fmt::format(" and {} more", names.size() - kShown) : "");
}

std::string Count(std::int64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace sumcor
