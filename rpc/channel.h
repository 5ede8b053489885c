// Addresses, credentials and channels.
#ifndef SUMCOR_RPC_CHANNEL_H_
#define SUMCOR_RPC_CHANNEL_H_

#include <algorithm>
#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "rpc/tls.h"

namespace grpc {
class ChannelInterface;
}

namespace sumcor {

// Both ends ping at this interval, and drop a peer that does not answer in time.
inline constexpr int kKeepaliveMs = 10'000;
// That time is never shorter than the silence that a user has allowed.
inline int KeepaliveTimeoutMs(double silence_seconds) {
  return static_cast<int>(1000 * std::clamp(silence_seconds, 20.0, 1e6));
}

struct Address {
  std::string host;  // Without an IPv6 address's brackets.
  int port = 0;

  // HOST:PORT, [IPV6]:PORT, or :PORT for loopback.
  static absl::StatusOr<Address> Parse(const std::string& text);
  std::string ToString() const;
  // The numeric addresses of the name; none if it does not resolve.
  std::vector<Address> Resolve() const;
  // It resolves, and to loopback addresses alone.
  bool IsLoopback() const;
};

absl::StatusOr<std::string> ReadToken(const std::string& path);
absl::Status CheckToken(const std::string& token);

// Uses TLS if `tls` has an authority, and then expects a certificate for `name`.
std::shared_ptr<grpc::ChannelInterface> OpenChannel(const Address& address, const std::string& name,
                                                    const TlsFiles& tls,
                                                    double silence_seconds = 0);

inline std::chrono::system_clock::time_point After(double seconds) {
  return std::chrono::system_clock::now() +
         std::chrono::milliseconds(static_cast<std::int64_t>(1000 * seconds));
}

}  // namespace sumcor

#endif  // SUMCOR_RPC_CHANNEL_H_
