#pragma once

#include <string>
#include <vector>

#include "formats/svg_plot.h"

namespace cellbench {

using TextRow = std::vector<std::string>;

struct TextTable {
  struct Heading {
    std::string text;
    bool numeric = false;
  };
  std::vector<Heading> headings;
  std::vector<TextRow> rows;
};

struct KeyFigure {
  std::string label;
  std::string value;
  std::string remark;
  bool alarming = false;
};

/// The body of a report. It takes plain text only and escapes all of it, so nothing that a user wrote becomes markup.
class HtmlPage {
 public:
  void masthead(const std::string& product, const std::string& title, const std::string& subtitle);
  void banner(const std::string& word, const std::string& text);
  void key_figures(const std::vector<KeyFigure>& figures);
  /// Names and values. Those without a value are left out.
  void facts(const std::vector<std::pair<std::string, std::string>>& facts);
  void section(const std::string& title);
  void subheading(const std::string& title);
  void paragraph(const std::string& text);
  /// Says why there is nothing to show.
  void no_data(const std::string& text);
  void code(const std::string& text);
  /// Without the columns that have no value, and nothing if it has no rows.
  void table(const TextTable& table);
  /// Two panels to a row, or a single one across the page. Series without points, and panels without any, are left out.
  void figure(std::vector<PlotPanel> panels, const std::string& caption);
  /// Low panels across the page, one below the other.
  void strips(std::vector<PlotPanel> panels, const std::string& caption);

  /// The whole file. `footer` is printed on every page, and must be the program's own words.
  std::string document(const std::string& title, const std::string& footer) const;

 private:
  void add_figure(const std::vector<PlotPanel>& panels, const PlotLayout& layout, const std::string& caption);

  std::string body_;
};

/// What a report needs a browser to allow, as a Content-Security-Policy.
inline constexpr const char* kReportContentPolicy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

}  // namespace cellbench
