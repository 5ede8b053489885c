#include "io/base/write_behind.h"

#include <system_error>

namespace sumcor {

void WriteBehind::Append(std::string_view bytes) {
  constexpr std::size_t kPieceBytes = 1 << 20;
  while (!bytes.empty()) {
    std::string& piece = Piece(made_);
    if (made_ > 0) piece.reserve(kPieceBytes);
    const std::string_view part = bytes.substr(0, kPieceBytes - piece.size());
    piece += part;
    bytes.remove_prefix(part.size());
    if (piece.size() == kPieceBytes) HandOver();
  }
}

void WriteBehind::HandOver() {
  try {
    if (!writer_.joinable()) writer_ = std::thread([this] { WriteInTurn(); });
  } catch (const std::system_error&) {
    write_(Piece(made_));
    return Piece(made_).clear();
  }
  std::unique_lock lock(mutex_);
  ++made_;
  changed_.notify_one();
  changed_.wait(lock, [&] { return made_ - written_ < pieces_.size(); });
  Piece(made_).clear();
}

void WriteBehind::WriteInTurn() {
  for (std::unique_lock lock(mutex_);; ++written_, changed_.notify_one()) {
    changed_.wait(lock, [&] { return written_ < made_ || ending_; });
    if (written_ == made_) return;
    const std::string& piece = Piece(written_);
    lock.unlock();
    write_(piece);
    lock.lock();
  }
}

void WriteBehind::Join() {
  if (!writer_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    ending_ = true;
  }
  changed_.notify_one();
  writer_.join();
}

void WriteBehind::Finish() {
  Join();
  write_(Piece(made_));
}

}  // namespace sumcor
