#include "rpc/channel.h"

#include <netdb.h>

#include <algorithm>
#include <array>
#include <set>

#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include "core/base/message_text.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "io/base/file.h"

namespace sumcor {

absl::StatusOr<Address> Address::Parse(const std::string& text) {
  const std::size_t colon = text.rfind(':');
  const auto port = colon == std::string::npos ? std::nullopt
                                               : ParseNumber<std::uint16_t>(text.substr(colon + 1));
  std::string host = text.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  if (!port || host.find_first_of("/ ,[]") != std::string::npos) {
    return BadInput("{} is not an address. Use HOST:PORT, as in 127.0.0.1:7070", Quote(text));
  }
  return Address{host.empty() ? "127.0.0.1" : host, *port};
}

std::string Address::ToString() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port)
                                             : fmt::format("[{}]:{}", host, port);
}

std::vector<Address> Address::Resolve() const {
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (getaddrinfo(host.c_str(), nullptr, &hints, &found) != 0) return {};
  std::set<std::string> hosts;
  for (const addrinfo* at = found; at != nullptr; at = at->ai_next) {
    std::array<char, NI_MAXHOST> text{};
    if (getnameinfo(at->ai_addr, at->ai_addrlen, text.data(), text.size(), nullptr, 0,
                    NI_NUMERICHOST) == 0) {
      hosts.insert(text.data());
    }
  }
  freeaddrinfo(found);
  std::vector<Address> addresses;
  addresses.reserve(hosts.size());
  for (const std::string& numeric : hosts) addresses.push_back({numeric, port});
  return addresses;
}

bool Address::IsLoopback() const {
  const std::vector<Address> addresses = Resolve();
  return !addresses.empty() &&
         std::all_of(addresses.begin(), addresses.end(), [](const Address& address) {
           return address.host.starts_with("127.") || address.host == "::1";
         });
}

absl::Status CheckToken(const std::string& token) {
  const bool printable =
      std::all_of(token.begin(), token.end(), [](char c) { return c > ' ' && c <= '~'; });
  if (printable && !token.empty() && token.size() <= 4096) return absl::OkStatus();
  return BadInput(
      "a token must be one word of printable ASCII. Make one with `openssl rand -hex 32`");
}

absl::StatusOr<std::string> ReadToken(const std::string& path) {
  const absl::StatusOr<Bytes> bytes = ReadFile(path);
  RETURN_IF_ERROR(At(path, bytes.status()));
  std::string token(Trim(bytes->view()));
  RETURN_IF_ERROR(At(path, CheckToken(token)));
  return token;
}

std::shared_ptr<grpc::ChannelInterface> OpenChannel(const Address& address, const std::string& name,
                                                    const TlsFiles& tls, double silence_seconds) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepaliveMs);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, KeepaliveTimeoutMs(silence_seconds));
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // gRPC's defaults would take minutes to notice that a peer is back.
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  arguments.SetInt(GRPC_ARG_DNS_MIN_TIME_BETWEEN_RESOLUTIONS_MS, 1000);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  // A proxy from the environment would carry "loopback" plaintext off the machine.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  // Between servers. Left to itself, gRPC reads many megabytes ahead on each view's stream.
  if (silence_seconds > 0) {
    arguments.SetInt(GRPC_ARG_HTTP2_BDP_PROBE, 0);
    arguments.SetInt(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, 512 << 10);
  }
  if (tls.has_authority() && name != address.host) arguments.SetSslTargetNameOverride(name);
  return grpc::CreateCustomChannel("dns:///" + address.ToString(), tls.ForChannel(), arguments);
}

}  // namespace sumcor
