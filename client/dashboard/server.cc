#include "client/dashboard/server.h"

#include <httplib.h>

#include <algorithm>
#include <csignal>

#include "client/dashboard/page.h"
#include "core/base/status.h"
#include "core/base/strings.h"
#include "rpc/channel.h"

namespace sumcor {
namespace {

// It fetches the page again, and swaps in each part that has changed.
constexpr const char* kScript = R"(
async function refresh() {
  let lost = false;
  try {
    if (!document.hidden && getSelection().isCollapsed) {
      const text = await (await fetch(location.href)).text();
      for (const part of new DOMParser().parseFromString(text, "text/html").querySelectorAll("section")) {
        const shown = document.getElementById(part.id);
        if (shown.innerHTML !== part.innerHTML) shown.replaceChildren(...part.childNodes);
      }
    }
  } catch {
    lost = true;
  }
  document.getElementById("lost").hidden = !lost;
  setTimeout(refresh, 1000);
}
setTimeout(refresh, 1000);
)";

PageRequest PageRequestOf(const httplib::Request& request) {
  PageRequest page;
  for (const auto& [key, value] : request.params) {
    if (key == "job" && std::ranges::count(page.jobs, value) == 0) page.jobs.push_back(value);
    if (key == "label") page.label = value;
    if (key == "owner") page.owner = value;
    if (key == "page") page.token = value;
  }
  return page;
}

}  // namespace

absl::Status ServeDashboard(const Client& client, const std::string& listen) {
  ASSIGN_OR_RETURN(Address address, Address::Parse(listen));
  if (!address.IsLoopback())
    return BadInput(
        "--listen {} is beyond loopback, and the page shows your jobs to whoever reaches it. Give "
        "127.0.0.1:PORT, and use a tunnel such as ssh -L",
        listen);
  RETURN_IF_ERROR(client.Cluster().status());
  std::signal(SIGPIPE, SIG_IGN);
  httplib::Server server;
  server.set_socket_options([](int socket) {
    const int yes = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  });
  server.set_payload_max_length(0);
  server.set_default_headers({{"Content-Security-Policy",
                               "default-src 'none'; style-src 'unsafe-inline'; script-src 'self'; "
                               "connect-src 'self'; form-action 'self'; frame-ancestors 'none'"},
                              {"X-Content-Type-Options", "nosniff"},
                              {"Referrer-Policy", "no-referrer"},
                              {"Cache-Control", "no-store"}});
  // A site that points its own name at this address must not be able to read the page. A tunnel may
  // change the port.
  server.set_pre_routing_handler([&](const httplib::Request& request, httplib::Response& response) {
    const std::string host = AsciiLower(request.get_header_value("Host"));
    const std::string name = Address::Parse(host).value_or(Address{host}).host;
    const bool own = !host.empty() && host[0] != ':' &&
                     (name == "localhost" || name == AsciiLower(address.host));
    if (own && (request.method == "GET" || request.method == "HEAD"))
      return httplib::Server::HandlerResponse::Unhandled;
    response.status = own ? 405 : 403;
    return httplib::Server::HandlerResponse::Handled;
  });
  server.Get("/refresh.js", [](const httplib::Request&, httplib::Response& response) {
    response.set_content(kScript, "text/javascript");
  });
  DashboardPage page(client);
  server.Get("/", [&](const httplib::Request& request, httplib::Response& response) {
    response.set_content(page.Render(PageRequestOf(request)), "text/html; charset=utf-8");
  });
  const std::string host = address.Resolve().at(0).host;
  const bool any_port = address.port == 0;
  if (any_port) address.port = server.bind_to_any_port(host);
  if (any_port ? address.port < 0 : !server.bind_to_port(host, address.port))
    return absl::UnavailableError(
        fmt::format("cannot listen on {}. Is the port in use? Give another with --listen", listen));
  fmt::print("The dashboard is at http://{}/ until you press Ctrl-C.\n", address.ToString());
  std::fflush(stdout);
  server.listen_after_bind();
  return absl::InternalError("the dashboard's server has stopped");
}

}  // namespace sumcor
