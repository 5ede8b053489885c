// A hash that nobody can make two files share.
#ifndef SUMCOR_RPC_SHA256_H_
#define SUMCOR_RPC_SHA256_H_

#include <openssl/evp.h>

#include <array>
#include <memory>
#include <string>
#include <string_view>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace sumcor {

class Sha256 {
 public:
  Sha256() {
    if (state_ == nullptr || EVP_DigestInit_ex(state_.get(), EVP_sha256(), nullptr) != 1)
      throw std::bad_alloc();
  }
  Sha256& Add(std::string_view bytes) {
    EVP_DigestUpdate(state_.get(), bytes.data(), bytes.size());
    return *this;
  }
  // The last call.
  std::string Hex() {
    std::array<unsigned char, 32> digest{};
    EVP_DigestFinal_ex(state_.get(), digest.data(), nullptr);
    return fmt::format("{:02x}", fmt::join(digest, ""));
  }

 private:
  std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> state_{EVP_MD_CTX_new(), EVP_MD_CTX_free};
};

}  // namespace sumcor

#endif  // SUMCOR_RPC_SHA256_H_
