#include "cli/html.hpp"

#include "common/failure.hpp"
#include "common/text.hpp"

namespace logcov::app {
namespace {

constexpr const char* page_head = R"(<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<style>
body { font: 15px/1.45 sans-serif; color: #222; background: white; max-width: 1340px; margin: 1.5em auto; padding: 0 1em }
p, li { max-width: 56em; overflow-wrap: anywhere } h1 { overflow-wrap: anywhere; font-size: 1.7em } svg { max-width: 100%; height: auto }
table { border-collapse: collapse; display: block; overflow-x: auto; font-variant-numeric: tabular-nums }
td, th { padding: .15em .8em; text-align: right; border-bottom: 1px solid #ddd; white-space: nowrap }
td:first-child, th:first-child { text-align: left; padding-left: 0 }
td svg { display: block; max-width: none }
.notices { background: #fff6e0; border-left: 4px solid #e69f00; padding: .5em 1em .5em 2em; max-width: 56em }
.notices li::first-letter { text-transform: uppercase }
.graph { overflow-x: auto }
details { margin: .8em 0 } summary { cursor: pointer; color: #266aaa }
@media (max-width: 600px) { td, th { padding: .15em .4em; font-size: 13px } td svg { width: 90px } td:first-child { white-space: normal } }
</style>
)";

/// A line may break inside "->", but not inside an arrow.
std::string with_arrows(std::string label) {
  for (const auto& [plain, arrow] : {std::pair{" -> ", " → "}, {" -- ", " – "}}) {
    if (const std::size_t place = label.find(plain); place != std::string::npos)
      label.replace(place, 4, arrow);
  }
  return label;
}

}  // namespace

std::string element(const std::string& tag, const std::string& text) {
  return concatenate("<", tag, ">", markup_escaped(text), "</", tag, ">\n");
}

std::string paragraphs(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) text += (text.empty() ? "" : " ") + line;
  return text.empty() ? "" : element("p", text);
}

std::string html_table(const TextTable& table, const std::vector<std::string>& second_column) {
  std::string html = "<table>\n";
  for (std::size_t i = 0; i < table.size(); ++i) {
    const std::string tag = i == 0 ? "th" : "td";
    html += "<tr>";
    for (std::size_t j = 0; j < table[i].size(); ++j) {
      if (j == 1 && !second_column.empty())
        html += concatenate("<", tag, ">", second_column.at(i), "</", tag, ">");
      html += element(tag, j == 0 ? with_arrows(table[i][j]) : table[i][j]);
    }
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

std::string folded(const std::string& summary, const std::string& markup) {
  return "<details>" + element("summary", summary) + markup + "</details>\n";
}

std::string html_page(const std::string& title, const std::string& body) {
  return page_head + element("title", title) + element("h1", title) + body +
         element("p", concatenate("Made by logcov ", library_version, ".")) + "</html>\n";
}

}  // namespace logcov::app
