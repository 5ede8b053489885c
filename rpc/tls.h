// Certificates, and the credentials that gRPC makes of them.
#ifndef SUMCOR_RPC_TLS_H_
#define SUMCOR_RPC_TLS_H_

#include <memory>
#include <string>

#include <absl/status/statusor.h>

namespace grpc {
class ChannelCredentials;
class ServerCredentials;
namespace experimental {
class CertificateProviderInterface;
}
}  // namespace grpc

namespace sumcor {

// The paths of PEM files. With none, connections are plaintext. Thread-safe.
class TlsFiles {
 public:
  // Any path may be empty. With a certificate, a thread reads the files again every second, and new
  // connections use what it finds.
  static absl::StatusOr<TlsFiles> Read(const std::string& certificate, const std::string& key,
                                       const std::string& authority);

  bool has_certificate() const { return !certificate_.empty(); }
  bool has_authority() const { return !authority_.empty(); }
  // Until the certificate that is on the disk now expires. Fails unless the key there is its own.
  absl::StatusOr<double> SecondsLeft() const;

  std::shared_ptr<grpc::ChannelCredentials> ForChannel() const;
  std::shared_ptr<grpc::ServerCredentials> ForServer(bool require_client_certificate) const;

 private:
  std::string certificate_;
  std::string key_;
  std::string authority_;  // Its text, as first read.
  std::shared_ptr<grpc::experimental::CertificateProviderInterface> watcher_;
};

}  // namespace sumcor

#endif  // SUMCOR_RPC_TLS_H_
