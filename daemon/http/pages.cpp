#include "daemon/http/pages.h"

#include <zlib.h>

#include "core/document.h"
#include "core/embedded.h"
#include "daemon/access/secrets.h"
#include "formats/text_file.h"

namespace cellbench {

std::span<const EmbeddedFile> embedded_web();

namespace {

std::string gzipped(std::string plain) {
  constexpr int kGzipWindow = MAX_WBITS + 16;
  z_stream stream{};
  if (deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, kGzipWindow, MAX_MEM_LEVEL, Z_DEFAULT_STRATEGY) != Z_OK)
    throw std::bad_alloc();
  std::string packed(deflateBound(&stream, plain.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(plain.data());
  stream.avail_in = static_cast<uInt>(plain.size());
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = static_cast<uInt>(packed.size());
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

const char* type_of(const std::string& name) {
  static const std::map<std::string, const char*> types = {{"html", "text/html; charset=utf-8"},
                                                           {"js", "text/javascript; charset=utf-8"},
                                                           {"css", "text/css; charset=utf-8"},
                                                           {"svg", "image/svg+xml"}};
  return types.at(name.substr(name.rfind('.') + 1));
}

}  // namespace

Pages::File::File(std::string file_name, std::string content)
    : name(std::move(file_name)),
      plain(std::move(content)),
      packed(gzipped(plain)),
      tag("W/\"" + digest_of(plain).substr(0, 16) + "\"") {}

Pages::Pages(std::string folder) : folder_(std::move(folder)) {
  for (const EmbeddedFile& file : embedded_web())
    files_.try_emplace("/" + std::string(file.name), std::string(file.name), std::string(file.content));
}

Response Pages::serve(const Request& request) const {
  const auto found = files_.find(request.path() == "/" ? "/index.html" : request.path());
  if (found == files_.end()) throw HttpError{404, "there is no such page"};
  const File& file = found->second;
  Response response{.content_type = type_of(file.name)};
  if (!folder_.empty()) {
    response.body = read_text_file(folder_ + "/" + file.name, kMaxDocumentBytes);
    return response;
  }
  response.headers = {{"Cache-Control", "no-cache"}, {"ETag", file.tag}, {"Vary", "Accept-Encoding"}};
  if (request.header("if-none-match") == file.tag) {
    response.status = 304;
  } else if (request.header("accept-encoding").find("gzip") != std::string::npos) {
    response.body = file.packed;
    response.headers.emplace_back("Content-Encoding", "gzip");
  } else {
    response.body = file.plain;
  }
  return response;
}

}  // namespace cellbench
