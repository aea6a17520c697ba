#include "common/files.hpp"
#include "common/table/table.hpp"
#include "common/text.hpp"
#include "harness/harness.hpp"

namespace logcov::testing {
namespace {

using Names = std::vector<std::string>;

app::Table case_table(const std::string& file) {
  return app::parse_table(app::read_file(LOGCOV_FIXTURE_DIR "/cases/" + file));
}

}  // namespace

TEST_CASE("an ARFF file has its attributes' names and the rows after @data", "[table]") {
  const app::Table towns = case_table("arff_comment_becomes_header.arff");
  CHECK(towns.names == Names{"rain", "heat", "age", "deaths"});
  CHECK(towns.rows() == 60);
  CHECK(towns.values[3] == 903.9);
  CHECK(towns.row_name(0) == "line 12");
  const app::Table regions = case_table("arff_nominal_list_sets_width.arff");
  CHECK(regions.names == Names{"region", "rain", "heat", "age", "deaths"});
  CHECK(regions.notices.at(0).find("categories in 'region'") != std::string::npos);

  const std::string head =
      "@RELATION r\r\n@ATTRIBUTE 'a, \\'b' NUMERIC\r\n@attribute who string\r\n"
      "@attribute\t-c real\r\n@DATA\r\n";
  const app::Table quoted =
      app::parse_table(head + "1, 'x, y', -2 % first\r\n% none\r\n3\t\"z\"\t?\r\n5,w,6.5",
                       {.missing = app::Missing::drop_rows});
  CHECK(quoted.names == Names{"a, 'b", "-c"});
  CHECK(quoted.values == std::vector<double>{1, -2, 5, 6.5});
  CHECK_REFUSED(app::parse_table(head + "{0 1, 2 3}"), InvalidArgument, "line 6", "sparse");
  CHECK_REFUSED(app::parse_table(head + "1,x"), InvalidArgument, "line 6", "3 attributes");
}

TEST_CASE("other well-known formats are refused by name", "[table]") {
  using namespace std::string_literals;
  CHECK_REFUSED(case_table("counts_10x.mtx"), InvalidArgument, "MatrixMarket", "CSV");
  CHECK_REFUSED(app::parse_table("+1 1:0.5 3:2\n-1 2:1 3:4\n"), InvalidArgument, "LIBSVM");
  CHECK_REFUSED(app::parse_table("[\n[1,2],\n[3,5]]"), InvalidArgument, "JSON");
  CHECK_REFUSED(app::parse_table("\n<!DOCTYPE HTML>\n1,2\n"), InvalidArgument, "HTML");
  CHECK_REFUSED(app::parse_table("PAR1\x15\0\x15"s), InvalidArgument, "Parquet");
  CHECK_REFUSED(app::parse_table("\x93NUMPY\x01\0v\0"s), InvalidArgument, "NumPy");
  CHECK(app::parse_table("PAR1,CDF\n1,2\n3,5\n").names == Names{"PAR1", "CDF"});
  CHECK(app::parse_table("[Ca],[Mg]\n1,2\n3,5\n").names == Names{"[Ca]", "[Mg]"});
}

TEST_CASE("every name comes back from our own CSV as it was", "[table]") {
  const Names names{"-logP", "=x", "+ve, or not", "@home", "'-a", "'b", "c'"};
  std::string text;
  for (const std::string& name : names) text += app::csv_field(name) + ',';
  text += "\n1,2,3,4,5,6,7\n2,7,1,8,2,8,1\n";
  CHECK(app::parse_table(text).names == names);
  // A model that an earlier release fitted to such a file has the guard in its name.
  CHECK(app::parse_table(text, {.columns = {"'-logP"}}).values == std::vector<double>{1, 2});
}

TEST_CASE("a label that repeats may mark clusters", "[table]") {
  const std::string text =
      "name,site,unit,x,y\nann,a,kg,1,2\nbo,a,kg,3,1\ncy,b,kg,2,7\ndi,,kg,5,4\n";
  const Names warnings = app::parse_table(text).warnings;
  REQUIRE(warnings.size() == 1);
  CHECK(warnings[0].find("'site', which was left out and has 2 values in 3 rows") !=
        std::string::npos);
  CHECK(app::parse_table(text, {.missing = app::Missing::drop_rows, .label = "site"})
            .warnings.empty());
}

}  // namespace logcov::testing
