// A value that is made when it is first wanted, by whichever thread comes first.
#ifndef SUMCOR_CORE_BASE_LAZY_H_
#define SUMCOR_CORE_BASE_LAZY_H_

#include <memory>
#include <mutex>

namespace sumcor {

// It may point into its owner, so a moved one is made again.
template <typename T>
class Lazy {
 public:
  Lazy() = default;
  Lazy(Lazy&& /*other*/) noexcept {}
  Lazy& operator=(Lazy&& /*other*/) noexcept {
    value_.reset();
    return *this;
  }

  template <typename Make>
  const T& Get(Make make) const {
    const std::lock_guard lock(mutex_);
    if (!value_) value_ = std::make_shared<const T>(make());
    return *value_;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const T> value_;
};

}  // namespace sumcor

#endif  // SUMCOR_CORE_BASE_LAZY_H_
