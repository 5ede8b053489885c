// Gathers bytes into large pieces, and has a thread write those while the caller makes more.
#ifndef SUMCOR_IO_BASE_WRITE_BEHIND_H_
#define SUMCOR_IO_BASE_WRITE_BEHIND_H_

#include <array>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>

namespace sumcor {

class WriteBehind {
 public:
  // `write` gets the pieces in order, and must not throw.
  explicit WriteBehind(std::function<void(std::string_view)> write) : write_(std::move(write)) {}
  WriteBehind(const WriteBehind&) = delete;
  WriteBehind& operator=(const WriteBehind&) = delete;
  ~WriteBehind() { Join(); }

  void Append(std::string_view bytes);
  // The last call. It returns once all is written.
  void Finish();

 private:
  void HandOver();
  void WriteInTurn();
  void Join();
  std::string& Piece(std::uint64_t number) { return pieces_[number % pieces_.size()]; }

  std::function<void(std::string_view)> write_;
  std::array<std::string, 4> pieces_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::uint64_t made_ = 0;
  std::uint64_t written_ = 0;
  bool ending_ = false;
  std::thread writer_;  // From the first whole piece on, if the system allows one.
};

}  // namespace sumcor

#endif  // SUMCOR_IO_BASE_WRITE_BEHIND_H_
