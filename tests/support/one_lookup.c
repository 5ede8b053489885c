// Preloaded before nss_wrapper, which crashes if its file changes while two threads look up names.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <netdb.h>
#include <pthread.h>

int getaddrinfo(const char* host, const char* port, const struct addrinfo* hints,
                struct addrinfo** found) {
  static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  pthread_mutex_lock(&mutex);
  __typeof__(getaddrinfo)* const next = dlsym(RTLD_NEXT, "getaddrinfo");
  const int result = next(host, port, hints, found);
  pthread_mutex_unlock(&mutex);
  return result;
}
