#include "io/base/encoding.h"

#include <iconv.h>
#include <uchardet/uchardet.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include <absl/cleanup/cleanup.h>
#include <unicode/utf8.h>

#include "core/base/message_text.h"
#include "core/base/size_limits.h"
#include "core/base/status.h"
#include "io/base/compression.h"

namespace sumcor {
namespace {

using std::string_view_literals::operator""sv;  // NOLINT(misc-unused-using-decls)

constexpr std::string_view kUtf8Mark = "\xef\xbb\xbf";

std::int64_t LineAt(std::string_view text, std::size_t offset) {
  return 1 + std::count(text.begin(), text.begin() + offset, '\n');
}

// The encoding that the bytes themselves show, or "".
std::string MarkedEncoding(std::string_view bytes) {
  constexpr std::array<std::pair<std::string_view, const char*>, 5> kMarks = {{
      {kUtf8Mark, "UTF-8"},
      {"\xff\xfe\0\0"sv, "UTF-32LE"},
      {"\0\0\xfe\xff"sv, "UTF-32BE"},
      {"\xff\xfe", "UTF-16LE"},
      {"\xfe\xff", "UTF-16BE"},
  }};
  for (const auto& [mark, name] : kMarks) {
    if (bytes.starts_with(mark)) return name;
  }
  // Spaces, digits and line ends put unmarked UTF-16's zero bytes on one side.
  const std::string_view start = bytes.substr(0, 4096);
  std::array<std::size_t, 2> zeros = {};
  for (std::size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == 0 ? 1 : 0;
  for (const int side : {0, 1}) {
    if (zeros[side] > start.size() / 50 && zeros[side] > 10 * zeros[1 - side]) {
      return side == 1 ? "UTF-16LE" : "UTF-16BE";
    }
  }
  return "";
}

struct Utf8Census {
  std::size_t multibyte = 0;
  std::size_t malformed = 0;
  std::size_t first_malformed = 0;
};

Utf8Census CountUtf8(std::string_view text) {
  Utf8Census census;
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
  for (std::size_t at = 0; at < text.size();) {
    if (bytes[at] < 0x80) {
      ++at;
      continue;
    }
    const std::size_t start = at;
    UChar32 character = 0;
    U8_NEXT(bytes, at, text.size(), character);  // NOLINT: ICU's macro
    if (character >= 0) {
      ++census.multibyte;
    } else if (census.malformed++ == 0) {
      census.first_malformed = start;
    }
  }
  return census;
}

std::string GuessCodePage(std::string_view text, std::size_t evidence) {
  constexpr std::size_t kEnough = 40;
  if (evidence < kEnough) return "WINDOWS-1252";
  uchardet_t detector = uchardet_new();
  uchardet_handle_data(detector, text.data(), std::min<std::size_t>(text.size(), 1 << 20));
  uchardet_data_end(detector);
  const std::string guess = uchardet_get_charset(detector);
  uchardet_delete(detector);
  if (guess == "SHIFT_JIS") return "CP932";
  const bool western = guess.empty() || guess == "ASCII" || guess == "UTF-8" ||
                       guess == "ISO-8859-1" || guess == "ISO-8859-15";
  return western ? "WINDOWS-1252" : guess;
}

absl::StatusOr<Bytes> Convert(Bytes bytes, const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    return BadInput("there is no encoding {}. `iconv -l` lists them", Quote(encoding));
  }
  const absl::Cleanup closer = [converter] { iconv_close(converter); };
  const Bytes out = Bytes::Allocate(4 * bytes.size);
  char* to = out.data;
  std::size_t space = out.size;
  const std::size_t result = iconv(converter, &bytes.data, &bytes.size, &to, &space);
  if (result == static_cast<std::size_t>(-1)) {
    return BadInput(
        "line {} is not valid {}. Give the right ‹--encoding›, or save the file as UTF-8",
        LineAt(out.view(), out.size - space), encoding);
  }
  return out.Part(0, out.size - space);
}

// A lone CR ends a line only in a file that mostly has those: elsewhere it is a stray inside a
// sentence, and a break there would shift every later sample.
Bytes NormalizeLineEnds(const Bytes& bytes) {
  const std::string_view text = bytes.view();
  if (text.find('\r') == std::string_view::npos) return bytes;
  const bool classic_mac =
      std::count(text.begin(), text.end(), '\r') > 3 * std::count(text.begin(), text.end(), '\n');
  std::size_t size = 0;
  for (std::size_t at = 0; at < text.size();) {
    if (text[at] != '\r') {
      bytes.data[size++] = text[at++];
      continue;
    }
    const std::size_t end = std::min(text.size(), text.find_first_not_of('\r', at));
    if (end == text.size() ? classic_mac : text[end] != '\n') {
      std::fill_n(bytes.data + size, end - at, classic_mac ? '\n' : '\r');
      size += end - at;
    }
    at = end;
  }
  return bytes.Part(0, size);
}

absl::Status CheckLines(std::string_view text) {
  if (const std::size_t zero = text.find('\0'); zero != std::string_view::npos) {
    return BadInput(
        "line {} holds a zero byte, so this is damaged or is no kind of file that sumcor reads. "
        "Save it as CSV, text, Matrix Market or .npy",
        LineAt(text, zero));
  }
  for (std::size_t at = 0; text.size() - at > kMaxLineBytes;) {
    const std::size_t length = text.substr(at, kMaxLineBytes + 1).rfind('\n');
    if (length == std::string_view::npos) {
      return BadInput("line {} is longer than the limit of {} MiB. Save the data as .npy",
                      LineAt(text, at), kMaxLineBytes >> 20);
    }
    at += length + 1;
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Bytes> DecodeText(Bytes bytes, std::string encoding, Warnings& notes) {
  if (encoding.empty()) encoding = MarkedEncoding(bytes.view());
  if (encoding.empty()) {
    RETURN_IF_ERROR(CheckLines(bytes.view()));
    const Utf8Census census = CountUtf8(bytes.view());
    if (census.malformed > 0 && census.multibyte > 2 * census.malformed) {
      return BadInput("line {} is not valid UTF-8, though the rest is. Mend that line",
                      LineAt(bytes.view(), census.first_malformed));
    }
    if (census.malformed > 0) {
      encoding = GuessCodePage(bytes.view(), census.malformed);
      Warn(notes, code::kGuessedLayout,
           "it is not UTF-8, and was read as {}. If that is wrong, give ‹--encoding›", encoding);
    }
  }
  if (!encoding.empty()) {
    ASSIGN_OR_RETURN(bytes, Convert(bytes, encoding));
  }
  while (bytes.view().starts_with(kUtf8Mark)) bytes = bytes.Part(3, bytes.size - 3);
  if (bytes.view().ends_with('\x1a')) --bytes.size;  // The DOS end-of-file mark.
  bytes = NormalizeLineEnds(bytes);
  RETURN_IF_ERROR(CheckLines(bytes.view()));
  return bytes;
}

absl::StatusOr<std::string> DecodeList(const absl::StatusOr<Bytes>& file) {
  RETURN_IF_ERROR(file.status());
  Warnings notes;
  ASSIGN_OR_RETURN(Bytes text, Decompress(*file));
  ASSIGN_OR_RETURN(text, DecodeText(text, "", notes));
  return std::string(text.view());
}

}  // namespace sumcor
