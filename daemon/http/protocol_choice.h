// The protocol that a request names: its own, or one of the library.
#pragma once

#include "daemon/http/api.h"
#include "daemon/store/protocol_library.h"

namespace cellbench {

/// Digests by name, from a list of objects with both. Null is an empty list.
std::map<std::string, std::string> read_attachment_list(const Node* list);
/// Throws InputError unless it can be the name of an attached file.
void check_attachment_name(const Node& name);

/// From `protocol` and `attachments`, or from `protocol_id` and `protocol_version`.
struct ProtocolChoice {
  /// Throws InputError for a mistake in the request. Those in the protocol are left for `apply_to`.
  ProtocolChoice(Bench& bench, Fields& fields);

  /// Sets the protocol, its files and its origin. Throws InputError if the protocol cannot be read.
  void apply_to(RunRequest& request) const;

  Node protocol;  ///< An object, or text.
  std::map<std::string, std::string> files;
  LibraryPlace origin;
};

}  // namespace cellbench
