// Moving a matrix or a string of any size as the chunks of one numbered round.
#ifndef SUMCOR_RPC_PAYLOAD_H_
#define SUMCOR_RPC_PAYLOAD_H_

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>

#include "core/base/status.h"
#include "core/linalg/matrix_ops.h"
#include "sumcor/v1/worker.pb.h"

namespace sumcor {

// Far below gRPC's limit of 4 MiB, and small enough to stay in the cache between its copies.
inline constexpr std::uint64_t kChunkBytes = 256 << 10;

// Rises with each change to worker.proto that a coordinator relies on.
inline constexpr std::uint32_t kProtocolVersion = 3;

// A worker's message when one of a view's streams from the shards has ended.
inline constexpr const char* kShardLeft = "lost its connection to a shard";

inline std::uint64_t PackedRowBytes(const MatrixView& matrix) {
  return matrix.cols() * matrix.element_bytes();
}
inline std::uint64_t PackedBytes(const MatrixView& matrix) {
  return matrix.rows() * PackedRowBytes(matrix);
}
inline std::uint64_t PackedBytes(absl::Span<const Term> sum) { return PackedBytes(sum[0].matrix); }
inline std::uint64_t PackedBytes(std::string_view bytes) { return bytes.size(); }

// Writes the chunk in `message`. Only a round's first message has its call or its result.
template <typename Stream, typename Message>
bool WriteChunk(Stream& stream, Message& message, std::uint64_t offset, std::uint64_t total) {
  message.mutable_chunk()->set_total_bytes(total);
  message.mutable_chunk()->set_offset(offset);
  const bool open = stream.Write(message);
  if constexpr (requires { message.clear_call(); }) message.clear_call();
  if constexpr (requires { message.clear_result(); }) message.clear_result();
  return open;
}

// Sends a payload that comes in pieces of any size.
template <typename Stream, typename Message>
class PieceWriter {
 public:
  PieceWriter(Stream& stream, Message first) : stream_(stream), message_(std::move(first)) {}

  // False once the stream has ended.
  bool Write(std::string_view piece, std::uint64_t total) {
    std::string& data = *message_.mutable_chunk()->mutable_data();
    do {
      const std::string_view part = piece.substr(0, kChunkBytes - data.size());
      data += part;
      piece.remove_prefix(part.size());
      if (data.size() < kChunkBytes && sent_ + data.size() < total) break;
      open_ = open_ && WriteChunk(stream_, message_, sent_, total);
      sent_ += data.size();
      data.clear();
    } while (open_ && !piece.empty());
    return open_;
  }

 private:
  Stream& stream_;
  Message message_;
  std::uint64_t sent_ = 0;
  bool open_ = true;
};

// Each SendPayload writes `message` with the first chunk, then the other chunks. False if the
// stream has ended.
template <typename Stream, typename Message>
bool SendPayload(Stream& stream, const Message& message, std::string_view bytes) {
  return PieceWriter(stream, message).Write(bytes, bytes.size());
}

// The sum is formed chunk by chunk.
template <typename Stream, typename Message>
bool SendPayload(Stream& stream, Message message, absl::Span<const Term> sum) {
  const MatrixView& shape = sum[0].matrix;
  const std::uint64_t width = PackedRowBytes(shape);
  const auto step = static_cast<std::int64_t>(std::max<std::uint64_t>(1, kChunkBytes / width));
  const bool plain = sum.size() == 1 && sum[0].factor == 1;
  // Few enough rows to stay in the cache until they are packed.
  const std::int64_t run = plain ? step : 1 + step / 8;
  const Matrix scratch(plain ? 0 : std::min(run, shape.rows()), shape.cols(), shape.precision());
  std::string& data = *message.mutable_chunk()->mutable_data();
  for (std::int64_t first = 0; first == 0 || first < shape.rows(); first += step) {
    const std::int64_t last = std::min(shape.rows(), first + step);
    data.resize((last - first) * width);
    for (std::int64_t row = first; row < last; row += run) {
      const std::int64_t end = std::min(last, row + run);
      const MatrixView rows = plain ? shape.Rows(row, end) : scratch.Rows(0, end - row);
      if (!plain) CombineRows(rows, sum, row);
      PackRows(rows, data.data() + (row - first) * width);
    }
    if (!WriteChunk(stream, message, first * width, PackedBytes(shape))) return false;
  }
  return true;
}

template <typename Stream, typename Message>
bool SendPayload(Stream& stream, const Message& message, const MatrixView& matrix) {
  return SendPayload(stream, message, absl::Span<const Term>({{1, matrix}}));
}

// Reads the next message that is not stale. Gives UNAVAILABLE if the stream has ended.
template <typename Stream, typename Message>
absl::Status ReadRound(Stream& stream, std::uint64_t round, Message& message) {
  do {
    if (!stream.Read(&message)) return absl::UnavailableError("the stream has ended");
    if (message.round() == 0) return BadInput("rounds count from 1");
  } while (message.round() < round);
  if (message.round() > round)
    return BadInput("round {} came before round {}", message.round(), round);
  return absl::OkStatus();
}

// Passes each new chunk of the round that `first` opens to `take(offset, bytes)`.
template <typename Stream, typename Message, typename Take>
absl::Status ReceiveChunks(Stream& stream, const Message& first, std::uint64_t unit, Take take) {
  const std::uint64_t total = first.chunk().total_bytes();
  Message next;
  std::uint64_t received = 0;
  for (const v1::Chunk* chunk = &first.chunk();; chunk = &next.chunk()) {
    if (chunk->offset() >= received) {
      const std::uint64_t size = chunk->data().size();
      if (chunk->offset() > received || size > total - received || size % unit != 0) {
        return BadInput("the chunk at byte {} does not continue round {}", chunk->offset(),
                        first.round());
      }
      take(received, chunk->data());
      received += size;
    }
    if (received == total) return absl::OkStatus();
    RETURN_IF_ERROR(ReadRound(stream, first.round(), next));
  }
}

// Fills `matrix`, whose size the payload must have.
template <typename Stream, typename Message>
absl::Status ReceivePayload(Stream& stream, const Message& first, const MatrixView& matrix) {
  if (first.chunk().total_bytes() != PackedBytes(matrix)) {
    return BadInput("round {} has {} bytes, not {}", first.round(), first.chunk().total_bytes(),
                    PackedBytes(matrix));
  }
  const std::uint64_t width = PackedRowBytes(matrix);
  return ReceiveChunks(stream, first, width, [&](std::uint64_t offset, const std::string& bytes) {
    UnpackRows(bytes.data(), matrix.Rows(offset / width, (offset + bytes.size()) / width));
  });
}

template <typename Stream, typename Message>
absl::StatusOr<std::string> ReceiveString(Stream& stream, const Message& first,
                                          std::uint64_t most_bytes) {
  if (first.chunk().total_bytes() > most_bytes)
    return BadInput("round {} has more than {} bytes", first.round(), most_bytes);
  std::string out;
  out.reserve(first.chunk().total_bytes());
  RETURN_IF_ERROR(ReceiveChunks(stream, first, 1,
                                [&](std::uint64_t, const std::string& bytes) { out += bytes; }));
  return out;
}

}  // namespace sumcor

#endif  // SUMCOR_RPC_PAYLOAD_H_
