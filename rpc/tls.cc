#include "rpc/tls.h"

#include <openssl/pem.h>

#include <grpcpp/security/credentials.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/security/tls_credentials_options.h>

#include "core/base/status.h"
#include "core/base/strings.h"
#include "io/base/file.h"

namespace sumcor {
namespace {

using Watcher = std::shared_ptr<grpc::experimental::CertificateProviderInterface>;

absl::StatusOr<std::string> ReadPem(const std::string& path, std::string_view label) {
  const absl::StatusOr<Bytes> bytes = ReadFile(path);
  RETURN_IF_ERROR(At(path, bytes.status()));
  if (bytes->view().find(fmt::format("{}-----", label)) != std::string::npos)
    return std::string(bytes->view());
  return BadInput("{}: it holds no {} in PEM form. Check which file goes with which flag", path,
                  AsciiLower(label));
}

// Null if it is damaged, or needs a password.
template <typename T>
std::unique_ptr<T, void (*)(T*)> ParsePem(const std::string& text,
                                          T* (*read)(BIO*, T**, pem_password_cb*, void*),
                                          void (*release)(T*)) {
  const std::unique_ptr<BIO, int (*)(BIO*)> source(
      BIO_new_mem_buf(text.data(), static_cast<int>(text.size())), BIO_free);
  return {read(
              source.get(), nullptr, [](char*, int, int, void*) { return 0; }, nullptr),
          release};
}

// Later releases of gRPC have other names for this.
template <typename Options>
Options Watching(const Watcher& watcher, bool with_authority) {
  Options options = [&] {
    if constexpr (std::is_default_constructible_v<Options>) {
      return Options();
    } else if constexpr (requires { Options::Create(watcher); }) {
      return *Options::Create(watcher);
    } else {
      return Options(watcher);
    }
  }();
  if constexpr (requires { options.set_root_certificate_provider(watcher); }) {
    options.set_identity_certificate_provider(watcher);
    if (with_authority) options.set_root_certificate_provider(watcher);
  } else {
    options.set_certificate_provider(watcher);
    options.watch_identity_key_cert_pairs();
    if (with_authority) options.watch_root_certs();
  }
  return options;
}

}  // namespace

absl::StatusOr<TlsFiles> TlsFiles::Read(const std::string& certificate, const std::string& key,
                                        const std::string& authority) {
  if (certificate.empty() != key.empty())
    return BadInput("--tls-cert and --tls-key go together. Give both");
  TlsFiles files;
  files.certificate_ = certificate;
  files.key_ = key;
  if (!authority.empty()) {
    ASSIGN_OR_RETURN(files.authority_, ReadPem(authority, "CERTIFICATE"));
  }
  if (certificate.empty()) return files;
  RETURN_IF_ERROR(files.SecondsLeft().status());
  files.watcher_ = std::make_shared<grpc::experimental::FileWatcherCertificateProvider>(
      key, certificate, authority, 1);
  return files;
}

absl::StatusOr<double> TlsFiles::SecondsLeft() const {
  ASSIGN_OR_RETURN(const std::string certificate_text, ReadPem(certificate_, "CERTIFICATE"));
  ASSIGN_OR_RETURN(const std::string key_text, ReadPem(key_, "PRIVATE KEY"));
  const auto certificate = ParsePem(certificate_text, PEM_read_bio_X509, X509_free);
  const auto key = ParsePem(key_text, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  if (!certificate || !key || X509_check_private_key(certificate.get(), key.get()) != 1)
    return BadInput(
        "--tls-key {} does not match --tls-cert {}. Give the certificate's own key, with no "
        "password",
        key_, certificate_);
  int days = 0;
  int seconds = 0;
  ASN1_TIME_diff(&days, &seconds, nullptr, X509_get0_notAfter(certificate.get()));
  return 86400.0 * days + seconds;
}

std::shared_ptr<grpc::ChannelCredentials> TlsFiles::ForChannel() const {
  if (!has_authority()) return grpc::InsecureChannelCredentials();
  if (!has_certificate()) return grpc::SslCredentials({authority_, "", ""});
  return grpc::experimental::TlsCredentials(
      Watching<grpc::experimental::TlsChannelCredentialsOptions>(watcher_, true));
}

std::shared_ptr<grpc::ServerCredentials> TlsFiles::ForServer(
    bool require_client_certificate) const {
  if (!has_certificate()) return grpc::InsecureServerCredentials();
  auto options =
      Watching<grpc::experimental::TlsServerCredentialsOptions>(watcher_, has_authority());
  options.set_cert_request_type(require_client_certificate
                                    ? GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY
                                    : GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE);
  return grpc::experimental::TlsServerCredentials(options);
}

}  // namespace sumcor
