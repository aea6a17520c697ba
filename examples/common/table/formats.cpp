#include "common/table/formats.hpp"

#include <algorithm>
#include <array>

#include "common/failure.hpp"
#include "common/table/cells.hpp"
#include "common/text.hpp"

namespace logcov::app {
namespace {

using namespace std::string_view_literals;

struct Format {
  std::string_view signature;
  std::string_view name;
  std::string_view cure = "export its table as CSV";
};

constexpr auto archives = std::to_array<Format>({
    {"PK\x03\x04", "a spreadsheet or an archive, not text", "save the sheet as CSV"},
    {"\xD0\xCF\x11\xE0", "a spreadsheet or an archive, not text", "save the sheet as CSV"},
    {"\x1F\x8B", "compressed", "pipe it through gunzip, and give - as the file"},
    {"\xFD\x37zXZ", "compressed", "pipe it through unxz, and give - as the file"},
    {"\x28\xB5\x2F\xFD", "compressed", "pipe it through unzstd, and give - as the file"},
    {"BZh91AY&SY", "compressed", "pipe it through bunzip2, and give - as the file"},
});

/// A header could start with some of these, so they count only in a file that has a zero byte.
constexpr auto binary_formats = std::to_array<Format>({
    {"PAR1", "a Parquet file"},
    {"ARROW1", "an Arrow or Feather file"},
    {"FEA1", "a Feather file"},
    {"\x89HDF", "an HDF5 file"},
    {"CDF", "a NetCDF file"},
    {"\x93NUMPY", "a NumPy array"},
    {"\x80\x04\x95", "a Python pickle"},
    {"\x80\x05\x95", "a Python pickle"},
    {"MATLAB", "a MATLAB file"},
    {"RDX", "an R data file"},
    {"X\n\0\0\0"sv, "an R data file"},
    {"SQLite format 3", "an SQLite database"},
    {"$FL", "an SPSS file"},
    {"<stata_dta>", "a Stata file"},
    {"HEADER RECORD*******", "a SAS transport file"},
    {"\0\0\0\0\0\0\0\0\0\0\0\0\xC2\xEA\x81\x60"sv, "a SAS file"},
    {"%PDF-", "a PDF document"},
});

/// In lower case.
constexpr auto text_formats = std::to_array<Format>({
    {"%%matrixmarket", "in the MatrixMarket format, which lists a matrix's entries one by one",
     "write the whole matrix as CSV"},
    {"<?xml", "XML"},
    {"<!doctype html", "HTML"},
    {"<html", "HTML"},
    {"<table", "HTML"},
    {"##fileformat=vcf", "in the VCF format"},
    {"\\begin{tab", "a LaTeX table"},
    {"structure(list(", "R code"},
    {"*vertices", "a Pajek network"},
});

template <std::size_t Count>
void refuse_any(const std::array<Format, Count>& formats, std::string_view start) {
  for (const auto& [signature, name, cure] : formats) {
    if (start.starts_with(signature)) refuse("the file is ", name, ": ", cure);
  }
}

/// Such as "+1 3:0.5 7:2": a label, then each column's number with its value.
bool is_libsvm_line(std::string_view line) {
  std::vector<std::string> words = split(line, ' ');
  std::erase(words, "");
  const auto is_entry = [](std::string_view word) {
    const std::size_t colon = word.find_first_not_of("0123456789");
    return colon > 0 && colon < word.size() && word[colon] == ':' &&
           is_number(word.substr(colon + 1));
  };
  return words.size() > 1 && is_number(words[0]) &&
         std::all_of(words.begin() + 1, words.end(), is_entry);
}

/// Such as [[1, 2], …] or [{"a": 1}, …]. A name in brackets does not start like that.
bool is_json_list(std::string_view text) {
  const std::size_t next = text.find_first_not_of(" \t\r\n", 1);
  return text.starts_with('[') && next < text.size() && (text[next] == '[' || text[next] == '{');
}

}  // namespace

void refuse_binary_formats(std::string_view bytes) {
  refuse_any(archives, bytes);
  if (bytes.find('\0') != std::string_view::npos) refuse_any(binary_formats, bytes);
}

void refuse_text_formats(std::string_view text) {
  constexpr std::size_t longest_signature = 20;
  text.remove_prefix(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
  refuse_any(text_formats, lower_case(text.substr(0, longest_signature)));
  if (is_json_list(text)) refuse("the file is JSON: export its table as CSV");
  if (is_libsvm_line(text.substr(0, text.find_first_of("\r\n"))))
    refuse("the file is in the LIBSVM format: write the whole matrix as CSV");
}

}  // namespace logcov::app
