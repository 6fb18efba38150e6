#pragma once

#include "daemon/http/message.h"

namespace cellbench {

/// The web UI's files, packed for browsers that take gzip.
class Pages {
 public:
  /// From `folder` if one is given, else the built-in ones.
  explicit Pages(std::string folder);

  /// Throws HttpError if there is no such page. For any thread.
  Response serve(const Request& request) const;

 private:
  struct File {
    File(std::string file_name, std::string content);

    std::string name;
    std::string plain;
    std::string packed;
    std::string tag;
  };

  std::string folder_;
  std::map<std::string, File> files_;  ///< By path.
};

}  // namespace cellbench
