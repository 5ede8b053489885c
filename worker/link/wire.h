// What lies between a call to a view and the view. Each call is one function, which runs at both
// ends. It names its parts here, in order, and each end sends those that it has and receives the
// others.
#ifndef SUMCOR_WORKER_LINK_WIRE_H_
#define SUMCOR_WORKER_LINK_WIRE_H_

#include <variant>

#include <absl/functional/function_ref.h>

#include "core/base/phase.h"
#include "core/linalg/team.h"
#include "sumcor/option_table.h"
#include "worker/view_calls.h"

namespace sumcor {

// This class itself is for a view in this process, and moves nothing. The first error is kept for
// Turn or End. Thin matrices travel in ranges of rows, to or from the member of a team that has
// them.
class Wire {
 public:
  // One for each field of a message of worker.proto, in the order that is written there.
  using Field =
      std::variant<bool*, int*, std::int64_t*, double*, Precision*, std::string*, std::vector<int>*,
                   std::vector<double>*, std::vector<std::string>*, OptionList*>;
  using Fields = std::initializer_list<Field>;

  virtual ~Wire() = default;
  // Whether this end is a worker's, whose arguments start empty and are filled in.
  virtual bool serves() const { return false; }
  // The caller's, if it has one.
  virtual Team* team() const { return nullptr; }

  // A call of SolveRequest, then at most one of the three payloads. Only a leader gives the last
  // two.
  virtual void Call(const char* /*name*/, Phase /*phase*/, Fields /*fields*/) {}
  virtual void Target(Sum& /*target*/, const MatrixView& /*shape*/) {}
  virtual void Square(MatrixView& /*matrix*/, int /*size*/) {}
  virtual void Given(std::string_view& /*bytes*/, std::uint64_t /*most*/) {}
  // The call is complete. A caller waits here for the answer.
  virtual absl::Status Turn() { return absl::OkStatus(); }

  // Perhaps a result of SolveResponse, then at most one of the four payloads.
  virtual void Result(const char* /*name*/, Fields /*fields*/) {}
  virtual void Rows(const MatrixView& /*thin*/) {}
  virtual void Whole(const MatrixView& /*matrix*/) {}
  virtual void Bytes(absl::FunctionRef<std::string(int member, int shards)> /*write*/,
                     absl::FunctionRef<absl::Status(std::string_view)> /*read*/) {}
  // What `write` gives at the view reaches the leader's `sink`.
  virtual void Pieces(absl::FunctionRef<void(const PieceSink&)> write, const PieceSink& sink) {
    write(sink);
  }
  virtual absl::Status End() { return absl::OkStatus(); }
};

// The rows that one member has of a matrix that the view has whole.
inline RowRange RowsFor(int member, int shards, const MatrixView& matrix) {
  return shards == 0 ? RowRange{0, matrix.rows()}
                     : RowsOfMember(member, shards, matrix.rows(), matrix.cols());
}

// A remainder is ignored.
template <typename T>
std::vector<T> NumbersIn(std::string_view bytes) {
  std::vector<T> numbers(bytes.size() / sizeof(T));
  bytes.copy(reinterpret_cast<char*>(numbers.data()), numbers.size() * sizeof(T));
  return numbers;
}

}  // namespace sumcor

#endif  // SUMCOR_WORKER_LINK_WIRE_H_
