#include "rpc/ids.h"

#include <random>

#include <fmt/format.h>

namespace sumcor {
namespace {

constexpr std::string_view kHexDigits = "0123456789abcdef";

}  // namespace

std::string RandomId(int digits) {
  std::random_device source("/dev/urandom");
  std::string id;
  while (std::ssize(id) < digits) id += fmt::format("{:08x}", source());
  return id.substr(0, digits);
}

bool IsId(std::string_view text) {
  return !text.empty() && text.size() <= 64 &&
         text.find_first_not_of(kHexDigits) == std::string_view::npos;
}

}  // namespace sumcor
