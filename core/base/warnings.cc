#include "sumcor/warnings.h"

#include <algorithm>

#include <absl/functional/function_ref.h>
#include <absl/strings/cord.h>

namespace sumcor {
namespace {

constexpr std::string_view kOpen = "‹";
constexpr std::string_view kClose = "›";
constexpr const char* kPayload = "sumcor/marked_message";
constexpr const char* kCodePayload = "sumcor/code";

}  // namespace

std::string Reword(std::string_view marked,
                   absl::FunctionRef<std::string(std::string_view, std::string_view)> wording) {
  std::string text;
  for (std::size_t open = 0; (open = marked.find(kOpen)) != std::string_view::npos;) {
    const std::string_view rest = marked.substr(open + kOpen.size());
    const std::size_t close = rest.find(kClose);
    // French has these signs too.
    const bool is_mark =
        close != std::string_view::npos && (rest.starts_with('-') || rest.starts_with("`sumcor") ||
                                            rest.starts_with("NAME=") || rest.starts_with("FILE:"));
    text += marked.substr(0, is_mark ? open : open + kOpen.size());
    marked = is_mark ? rest.substr(close + kClose.size()) : rest;
    if (!is_mark) continue;
    const std::string_view option = rest.substr(0, close);
    const std::size_t space = option.starts_with('-') ? std::min(close, option.find(' ')) : close;
    text += wording(option.substr(0, space), option.substr(std::min(close, space + 1)));
  }
  return text += marked;
}

std::string Unmarked(std::string_view marked) {
  return Reword(marked, [](std::string_view flag, std::string_view value) {
    return std::string(flag).append(value.empty() ? "" : " ").append(value);
  });
}

Warnings Warnings::Of(const std::vector<std::string>& marked,
                      const std::vector<std::string>& codes) {
  Warnings warnings;
  for (std::size_t i = 0; i < marked.size(); ++i)
    warnings.Add(i < codes.size() ? codes[i] : code::kOther, marked[i]);
  return warnings;
}

void Warnings::Add(code::Code code, std::string marked) {
  if (marked.empty()) return;
  push_back(Unmarked(marked));
  details_[back()] = {std::string(code), std::move(marked)};
}

void Warnings::Add(const Warnings& more, const std::string& prefix) {
  const std::vector<std::string> codes = more.codes();
  const std::vector<std::string> marked = more.marked();
  for (std::size_t i = 0; i < marked.size(); ++i) Add(codes[i], prefix + marked[i]);
}

void Warnings::Remove(code::Code code) {
  for (const auto& [text, details] : details_) {
    if (details.first == code) std::erase(*this, text);
  }
}

std::vector<std::string> Warnings::codes() const {
  std::vector<std::string> codes(begin(), end());
  for (std::string& text : codes)
    text = details_.contains(text) ? details_.at(text).first : code::kOther;
  return codes;
}

std::vector<std::string> Warnings::marked() const {
  std::vector<std::string> marked(begin(), end());
  for (std::string& text : marked) text = details_.contains(text) ? details_.at(text).second : text;
  return marked;
}

absl::Status MarkedStatus(absl::StatusCode kind, const std::string& marked, code::Code code) {
  const std::string plain = Unmarked(marked);
  absl::Status status(kind, plain);
  if (plain != marked) status.SetPayload(kPayload, absl::Cord(marked));
  if (code != code::kOther) status.SetPayload(kCodePayload, absl::Cord(std::string(code)));
  return status;
}

std::string CodeOf(const absl::Status& status) {
  const auto code = status.GetPayload(kCodePayload);
  return code ? std::string(*code) : std::string(code::kOther);
}

std::string MarkedMessage(const absl::Status& status) {
  const auto marked = status.GetPayload(kPayload);
  return marked ? std::string(*marked) : std::string(status.message());
}

}  // namespace sumcor
