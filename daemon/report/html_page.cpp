#include "daemon/report/html_page.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/embedded.h"
#include "formats/markup.h"

namespace cellbench {

std::span<const EmbeddedFile> embedded_report_style();

namespace {

// All come to the same width, so that their letters are of one size.
constexpr PlotLayout kPaired = {320, 220, 2};
constexpr PlotLayout kWide = {736, 220, 1};
constexpr PlotLayout kTall = {736, 260, 1};
constexpr PlotLayout kStrip = {736, 90, 1};
constexpr size_t kMostRowsKeptTogether = 12;

std::string element(std::string_view tag, std::string_view text, std::string_view style = {}) {
  return fmt::format("<{0}{1}>{2}</{0}>", tag, style.empty() ? "" : fmt::format(" class='{}'", style),
                     escape_markup(text));
}

void drop_empty(std::vector<PlotPanel>& panels) {
  for (PlotPanel& panel : panels) {
    std::erase_if(panel.series, [](const PlotSeries& series) { return std::ranges::none_of(series.y, known); });
  }
  std::erase_if(panels, [](const PlotPanel& panel) { return panel.series.empty(); });
}

}  // namespace

void HtmlPage::masthead(const std::string& product, const std::string& title, const std::string& subtitle) {
  body_ +=
      "<header>" + element("p", product, "product") + element("h1", title) + element("p", subtitle) + "</header>\n";
}

void HtmlPage::banner(const std::string& word, const std::string& text) {
  body_ += "<p class='banner'>" + element("strong", word) + " " + escape_markup(text) + "</p>\n";
}

void HtmlPage::key_figures(const std::vector<KeyFigure>& figures) {
  body_ += "<div class='key-figures'>";
  for (const KeyFigure& one : figures) {
    body_ += "<div>" + element("span", one.label) + element("strong", one.value, one.alarming ? "alarm" : "") +
             element("span", one.remark) + "</div>";
  }
  body_ += "</div>\n";
}

void HtmlPage::facts(const std::vector<std::pair<std::string, std::string>>& facts) {
  body_ += "<dl>";
  for (const auto& [name, value] : facts) {
    if (!value.empty()) body_ += element("dt", name) + element("dd", value);
  }
  body_ += "</dl>\n";
}

void HtmlPage::section(const std::string& title) { body_ += element("h2", title) + "\n"; }
void HtmlPage::subheading(const std::string& title) { body_ += element("h3", title) + "\n"; }
void HtmlPage::paragraph(const std::string& text) { body_ += element("p", text, "remark") + "\n"; }
void HtmlPage::no_data(const std::string& text) { body_ += element("p", text, "no-data") + "\n"; }
void HtmlPage::code(const std::string& text) { body_ += element("pre", text) + "\n"; }

void HtmlPage::table(const TextTable& table) {
  if (table.rows.empty()) return;
  std::vector<size_t> columns;
  for (size_t i = 0; i < table.headings.size(); ++i) {
    if (std::ranges::any_of(table.rows, [i](const TextRow& row) { return !row.at(i).empty() && row[i] != "–"; }))
      columns.push_back(i);
  }
  const auto style = [&](size_t i) { return table.headings[i].numeric ? "n" : ""; };
  body_ += table.rows.size() <= kMostRowsKeptTogether ? "<table class='short'><thead><tr>" : "<table><thead><tr>";
  for (const size_t i : columns) body_ += element("th", table.headings[i].text, style(i));
  body_ += "</tr></thead><tbody>\n";
  for (const TextRow& row : table.rows) {
    body_ += "<tr>";
    for (const size_t i : columns) body_ += element("td", row[i], style(i));
    body_ += "</tr>\n";
  }
  body_ += "</tbody></table>\n";
}

void HtmlPage::figure(std::vector<PlotPanel> panels, const std::string& caption) {
  drop_empty(panels);
  add_figure(panels, panels.size() != 1 ? kPaired : panels[0].equal_axes ? kTall : kWide, caption);
}

void HtmlPage::strips(std::vector<PlotPanel> panels, const std::string& caption) {
  drop_empty(panels);
  add_figure(panels, kStrip, caption);
}

void HtmlPage::add_figure(const std::vector<PlotPanel>& panels, const PlotLayout& layout, const std::string& caption) {
  if (!panels.empty())
    body_ += "<figure>" + render_svg(panels, layout) + element("figcaption", caption) + "</figure>\n";
}

std::string HtmlPage::document(const std::string& title, const std::string& footer) const {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n"
      "<meta http-equiv='Content-Security-Policy' content=\"{}\">\n"
      "<meta name='viewport' content='width=device-width, initial-scale=1'>\n<link rel='icon' href='data:,'>\n{}\n"
      "<style>\n{}@page {{ @bottom-left {{ content: '{}'; }} "
      "}}\n</style>\n</head>\n<body>\n<main>\n{}</main>\n</body>\n"
      "</html>\n",
      kReportContentPolicy, element("title", title), embedded_report_style()[0].content, footer, body_);
}

}  // namespace cellbench
