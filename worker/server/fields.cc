#include "worker/server/fields.h"

#include <algorithm>
#include <cmath>

#include <google/protobuf/reflection.h>

#include "core/base/status.h"
#include "rpc/convert.h"
#include "worker/link/wire.h"

namespace sumcor {
namespace {

using google::protobuf::FieldDescriptor;
using Proto = google::protobuf::Message;

// Every number of the protocol is exact as a double.
void Write(Proto& to, const FieldDescriptor* field, double value) {
  const auto& access = *to.GetReflection();
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_BOOL:
      return access.SetBool(&to, field, value != 0);
    case FieldDescriptor::CPPTYPE_ENUM:
      return access.SetEnumValue(&to, field, static_cast<int>(value));
    case FieldDescriptor::CPPTYPE_INT32:
      return access.SetInt32(&to, field, static_cast<int>(value));
    case FieldDescriptor::CPPTYPE_UINT32:
      return access.SetUInt32(&to, field, static_cast<unsigned>(value));
    case FieldDescriptor::CPPTYPE_INT64:
      return access.SetInt64(&to, field, std::llround(value));
    case FieldDescriptor::CPPTYPE_UINT64:
      return access.SetUInt64(&to, field, std::llround(value));
    default:
      return access.SetDouble(&to, field, value);
  }
}

double Read(const Proto& from, const FieldDescriptor* field) {
  const auto& access = *from.GetReflection();
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_BOOL:
      return access.GetBool(from, field) ? 1 : 0;
    case FieldDescriptor::CPPTYPE_ENUM:
      return access.GetEnumValue(from, field);
    case FieldDescriptor::CPPTYPE_INT32:
      return access.GetInt32(from, field);
    case FieldDescriptor::CPPTYPE_UINT32:
      return access.GetUInt32(from, field);
    case FieldDescriptor::CPPTYPE_INT64:
      return static_cast<double>(access.GetInt64(from, field));
    case FieldDescriptor::CPPTYPE_UINT64:
      return static_cast<double>(access.GetUInt64(from, field));
    default:
      return access.GetDouble(from, field);
  }
}

}  // namespace

void WriteFields(Wire::Fields fields, const char* name, Proto& round) {
  Proto& to =
      *round.GetReflection()->MutableMessage(&round, round.GetDescriptor()->FindFieldByName(name));
  const auto& access = *to.GetReflection();
  for (int i = 0; i < std::ssize(fields); ++i) {
    const FieldDescriptor* field = to.GetDescriptor()->field(i);
    const auto write = [&]<typename T>(const T* value) {
      if constexpr (std::is_same_v<T, std::string>) {
        access.SetString(&to, field, WireText(*value));
      } else if constexpr (std::is_same_v<T, std::vector<std::string>>) {
        for (const std::string& text : *value) access.AddString(&to, field, WireText(text));
      } else if constexpr (std::is_same_v<T, OptionList>) {
        access.GetMutableRepeatedFieldRef<v1::Option>(&to, field).CopyFrom(ToWire(*value));
      } else if constexpr (std::is_class_v<T>) {
        access.GetMutableRepeatedFieldRef<typename T::value_type>(&to, field).CopyFrom(*value);
      } else {
        Write(to, field, static_cast<double>(*value));
      }
    };
    std::visit(write, fields.begin()[i]);
  }
}

absl::Status ReadFields(const Proto& round, const char* name, Wire::Fields fields) {
  const Proto& from =
      round.GetReflection()->GetMessage(round, round.GetDescriptor()->FindFieldByName(name));
  const auto& access = *from.GetReflection();
  absl::Status status;
  for (int i = 0; i < std::ssize(fields); ++i) {
    const FieldDescriptor* field = from.GetDescriptor()->field(i);
    const auto read = [&]<typename T>(T* value) {
      if constexpr (std::is_same_v<T, std::string>) {
        *value = access.GetString(from, field);
      } else if constexpr (std::is_same_v<T, OptionList>) {
        const auto options = access.GetRepeatedFieldRef<v1::Option>(from, field);
        *value = FromWire(WireOptions(options.begin(), options.end()));
      } else if constexpr (std::is_class_v<T>) {
        const auto items = access.GetRepeatedFieldRef<typename T::value_type>(from, field);
        value->assign(items.begin(), items.end());
      } else if constexpr (std::is_same_v<T, Precision>) {
        const double bytes = Read(from, field);
        *value = bytes == 4 ? Precision::kFloat : Precision::kDouble;
        if (bytes != 4 && bytes != 8) status = BadInput("element_bytes must be 4 or 8");
      } else {
        const double number = Read(from, field);
        *value = static_cast<T>(std::is_integral_v<T> ? std::min(number, 1e18) : number);
      }
    };
    std::visit(read, fields.begin()[i]);
  }
  return status;
}

}  // namespace sumcor
