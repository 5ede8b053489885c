// Reading one XML part of a workbook as a stream of events, through Expat.
#ifndef SUMCOR_IO_XLSX_XML_H_
#define SUMCOR_IO_XLSX_XML_H_

#include <string>
#include <string_view>

#include <absl/status/status.h>

#include "io/base/compression.h"

namespace sumcor {

// Names come without their namespace's prefix.
class XmlAttributes {
 public:
  explicit XmlAttributes(const char** pairs) : pairs_(pairs) {}
  // Empty if there is none.
  std::string_view operator[](std::string_view name) const;
  bool IsSet(std::string_view name) const {
    return (*this)[name] == "1" || (*this)[name] == "true";
  }

 private:
  const char** pairs_;
};

// An error ends the reading.
class XmlHandler {
 public:
  virtual ~XmlHandler() = default;
  virtual absl::Status Open(std::string_view name, const XmlAttributes& attributes) = 0;
  // `text` is what stood between the last tag and this one.
  virtual absl::Status Close(std::string_view /*name*/, std::string_view /*text*/) {
    return absl::OkStatus();
  }
};

// Refuses a part that unpacks past the limits, before it unpacks any of it.
absl::Status ReadXml(const std::string& name, const ZipMember& part, XmlHandler& handler);

}  // namespace sumcor

#endif  // SUMCOR_IO_XLSX_XML_H_
