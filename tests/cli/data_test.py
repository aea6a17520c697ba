"""The program on data as it comes.

Usage: data_test.py PROGRAM EXTRA_DATA_FOLDER [CLASS].
"""

import json
import math
import random
import re
import shlex
import statistics
import sys
import unittest

from cli_test import EXACT, EXTRA_DATA, MARKS, ROOT, call, rows_of
from trust_test import CASES, TrustCase

SAMPLE = ["--scale", "sample"]
HEADER, *MARK_ROWS = MARKS.read_text().splitlines()


def as_text(header, rows):
    return "\n".join([header, *rows]) + "\n"


class Rows(TrustCase):
    def test_tails_match_cov_trob_and_survive_saving(self):
        model = self.folder / "model.json"
        scatter = self.matrix("fit", MARKS, "--tails", 5, *EXACT, "--print", "covariance", "--save", model)
        self.assertAlmostEqual(scatter[0][0], 234.9032, delta=1e-4)
        self.assertEqual(json.loads(model.read_text())["version"], 2)
        weights = self.matrix("fit", MARKS, "--tails", 5, *EXACT, "--print", "weights")
        for (weight,), (_, distance) in zip(
            weights, self.matrix("score", model, MARKS, "--print", "rows"), strict=True
        ):
            self.assertAlmostEqual(weight, 10 / (5 + distance), delta=1e-6)
        self.assertIn("scatter", self.output("fit", model))

    def test_version_2_files_score_as_they_did(self):
        folder = ROOT / "tests/fixtures/version-2"
        for name, expected in json.loads((folder / "log-likelihoods.json").read_text()).items():
            scores = self.matrix("score", folder / f"{name}.json", MARKS, "--print", "rows")
            self.assertAlmostEqual(sum(row[0] for row in scores), expected, delta=1e-8)

    def test_gaps_and_weights_stay_in_version_1(self):
        saved = self.output("fit", CASES / "late_listing.csv", "--missing", "em", "--half-life", 50, "--save", "-")
        self.assertEqual(json.loads(saved)["version"], 1)
        self.assertIn("EM filled 190", self.output("fit", self.file("model.json", saved)))

    def test_weights_come_from_their_column(self):
        counts = [k % 3 for k in range(len(MARK_ROWS))]
        weighted = self.file(
            "w.csv", as_text("w," + HEADER, [f"{w},{row}" for w, row in zip(counts, MARK_ROWS, strict=True)])
        )
        repeated = self.file(
            "r.csv", as_text(HEADER, [row for w, row in zip(counts, MARK_ROWS, strict=True) for _ in range(w)])
        )
        flags = [*SAMPLE, "--columns", "algebra,vectors", "--print", "correlation"]
        self.assert_close(self.matrix("fit", weighted, "--weights", "w", *flags), self.matrix("fit", repeated, *flags))
        model = self.file("model.json", self.output("fit", MARKS, "--save", "-"))
        means = [
            self.output("score", model, *rows).splitlines()[2] for rows in ([weighted, "--weights", "w"], [repeated])
        ]
        self.assertEqual(means[0].split(), means[1].split())
        self.refused(["all the weights are 0"], "fit", self.file("z.csv", "w,a\n0,1\n0,2\n0,4\n"), "--weights", "w")

    def test_a_dropped_row_still_ages_those_before_it(self):
        table = self.file("t.csv", as_text(HEADER, [*MARK_ROWS[:-1], "NA,1,1,1,1", MARK_ROWS[-1]]))
        weights = self.matrix("fit", table, "--missing", "drop-rows", "--half-life", 20, "--print", "weights")
        self.assertAlmostEqual(weights[-2][0] / weights[-1][0], 2 ** (-2 / 20))

    def test_what_impute_writes_can_be_scored(self):
        table = self.file("t.csv", "-logP,=x\n1,2\n2,NA\n4,3\n5,9\n7,8\n3,3\n")
        model = self.file("model.json", self.output("fit", table, "--missing", "em", "--save", "-"))
        filled = self.file("filled.csv", self.output("impute", model, table))
        self.assertEqual(len(self.matrix("score", model, filled, "--print", "rows")), 6)
        self.assertEqual(json.loads(self.output("fit", filled, "--save", "-"))["variables"], ["-logP", "=x"])

    def test_impute_fills_the_gaps_and_keeps_the_rest(self):
        model = self.file(
            "model.json", self.output("fit", MARKS, "--columns", "algebra,vectors", *EXACT, "--save", "-")
        )
        table = self.file("t.csv", 'who,vectors,other,algebra\n"Doe, J",?,-1.50,60\nRoe,40,NA,45\n')
        header, first, second = rows_of(self.output("impute", model, table))
        self.assertEqual([header, second], [["who", "vectors", "other", "algebra"], ["Roe", "40", "NA", "45"]])
        self.assertEqual([first[0], *first[2:]], ["Doe, J", "-1.50", "60"])
        columns = list(zip(*(map(float, row.split(",")) for row in MARK_ROWS), strict=True))
        expected = statistics.mean(columns[1]) + 0.7543653204 * (60 - statistics.mean(columns[2]))
        self.assertAlmostEqual(float(first[1]), expected, delta=1e-7)
        algebra = statistics.NormalDist.from_samples(columns[2])
        scores = self.matrix("score", model, table, "--missing", "em", "--print", "rows")
        self.assertAlmostEqual(scores[0][0], math.log(algebra.pdf(60)))

    def test_classify_takes_them_all(self):
        draw = random.Random(1)
        cells = [
            ["" if draw.random() < 0.1 else str(math.exp(draw.gauss(3 * (k % 2), 1))) for _ in range(3)]
            for k in range(120)
        ]
        table = self.file(
            "t.csv", as_text("kind,a,b,c,w", [f"k{k % 2},{','.join(row)},{1 + k % 3}" for k, row in enumerate(cells)])
        )
        flags = ["--label", "kind", "--missing", "em", "--ranks", "--tails", "auto", "--weights", "w", "--serial"]
        self.assertLessEqual(int(re.search(r"error: (\d+)", self.output("classify", table, *flags))[1]), 6)
        self.assertEqual(len(rows_of(self.output("classify", table, *flags, "--test", table))), 121)


class Publishers(TrustCase):
    def correlation(self, name, *flags):
        return self.matrix("fit", CASES / name, *flags, "--print", "correlation")

    def names(self, name):
        return rows_of(self.output("fit", CASES / name, "--print", "covariance"))[0][1:]

    def test_late_listing(self):
        self.assertAlmostEqual(self.correlation("late_listing.csv", "--missing", "em")[0][1], 0.48, delta=0.03)

    def test_smooth_series(self):
        self.warned(["--serial"], "fit", CASES / "smooth_independent.csv")
        self.assertLessEqual(
            len(rows_of(self.output("fit", CASES / "smooth_independent.csv", "--serial", "--print", "edges"))), 20
        )

    def test_indefinite_matrix(self):
        self.warned(["0.0168"], "fit", CASES / "indefinite_correlation.csv", "--sample-size", 200, "--repair")

    def test_rows_that_are_no_observations(self):
        self.assertIn("20 rows", self.warned(["line 22, 'Total'"], "fit", CASES / "total_row.csv"))
        self.warned(["line 2, 'Transform:'"], "fit", CASES / "code_row.csv")
        self.assertAlmostEqual(self.correlation("code_row.csv", *SAMPLE)[0][1], -0.005, delta=0.0005)

    def test_codes(self):
        self.warned(["--na -99.99"], "fit", CASES / "coded_gaps.csv")
        flags = ["--na", "-99.99", "--missing", "drop-rows", "--columns", "Ccc", *SAMPLE, "--print", "covariance"]
        self.assertAlmostEqual(
            math.sqrt(self.matrix("fit", CASES / "coded_gaps.csv", *flags)[0][0]), 4.535, delta=0.0005
        )
        self.assertIn("18 rows", self.output("fit", CASES / "question_mark.data", "--missing", "drop-rows"))

    def test_tables(self):
        self.refused(["2 tables", "--table"], "fit", CASES / "two_tables.csv")
        self.assertEqual(self.correlation("two_tables.csv", "--table", 1), self.correlation("coded_gaps.csv"))
        self.assertNotEqual(self.correlation("two_tables.csv", "--table", 2), self.correlation("coded_gaps.csv"))

    def test_names(self):
        self.assertEqual(
            self.names("three_header_rows.csv"), [f"{a} {b * 3}" for a in ("Close", "Volume") for b in "ABC"]
        )
        self.assertEqual(self.names("hash_names.tsv"), ["#11", "#12", "#21"])
        self.assertEqual(self.names("triangle_with_count.txt"), ["AA", "BB", "CC", "DD"])

    def test_triangles(self):
        expected = [[1, 0.5, 0.2, -0.1], [0.5, 1, 0.1, 0.3], [0.2, 0.1, 1, 0.05], [-0.1, 0.3, 0.05, 1]]
        self.assert_close(self.correlation("triangle_spaces.txt", "--sample-size", 120, *SAMPLE), expected)
        self.assert_close(self.correlation("triangle_with_count.txt", "--sample-size", 120, *SAMPLE), expected)
        self.assert_close(self.correlation("triangle_with_count.txt", *SAMPLE), expected)


class Advice(TrustCase):
    """Every run of flags that an error or a note offers must make the program succeed without it."""

    WORD = r"(?:'[^']*'(?:\\''[^']*')*|[^\s,;:]+(?:,[^\s,;:]+)*)"
    WITH_VALUE = "na|missing|drop|drop-lines|keep-lines|table|skip|header|decimal|separator|sample-size"
    FLAG = rf"--(?:na={WORD}|repair|serial|(?:{WITH_VALUE}) {WORD})"

    def follow(self, path, *flags):
        first = call("fit", path, *flags)
        message = first.stderr.splitlines()[-1]
        offers = re.findall(rf"{self.FLAG}(?: {self.FLAG})*", message)
        self.assertTrue(offers, first.stderr)
        for offer in offers:
            words = shlex.split(offer.replace("size N", "size 50"))
            kept = [] if flags and flags[0] in words else flags
            done = call("fit", path, *kept, *words)
            self.assertEqual(done.returncode, 0, f"{message}\n{offer}\n{done.stderr}")
            self.assertNotIn(message, done.stderr)

    def test_damaged_rows(self):
        for line in (
            "1,,3,4,5",
            "1,n.a.,3,4,5",
            "1,-,3,4,5",
            "it's,2,3,4,5",
            "1,2,inf,4,5",
            "1,2,3",
            "1,2,3,4,5,6",
            HEADER,
        ):
            for place in (0, 40, 88) if line != HEADER else (40,):
                with self.subTest(line=line, place=place):
                    self.follow(self.file("t.csv", as_text(HEADER, [*MARK_ROWS[:place], line, *MARK_ROWS[place:]])))

    def test_layouts(self):
        pairs = [row.split(",")[:2] for row in MARK_ROWS]
        texts = [
            as_text("a,b,c", MARK_ROWS[:9]).replace("a,b,c", "a,b,c,d,e,f,g"),
            as_text("1,2,3,4,5", MARK_ROWS),
            as_text("a,b,c,d,a", MARK_ROWS),
            as_text(HEADER + ",the year", [row + ",2020" for row in MARK_ROWS]),
            as_text("a;b", [f"{int(a) + 1},{100 + int(b)};{b}" for a, b in pairs]),
            as_text("a", [f"{a},{b}" for a, b in pairs]),
            "1 .5 .2\n.5 1 .3\n.2 .3 1\n",
        ]
        for text in texts:
            with self.subTest(text[:30]):
                self.follow(self.file("t.csv", text))
        self.follow(self.file("t.csv", as_text("a;b", [f"{a},5;{b}" for a, b in pairs])), "--decimal", "point")

    def test_cases(self):
        for name in (
            "late_listing.csv",
            "question_mark.data",
            "two_tables.csv",
            "triangle_spaces.txt",
            "smooth_independent.csv",
        ):
            with self.subTest(name):
                self.follow(CASES / name)
        self.follow(CASES / "indefinite_correlation.csv", "--sample-size", 200)
        self.follow(CASES / "coded_gaps.csv", "--columns", "Aaa,Ccc")
        self.follow(
            self.file("t.csv", "a,b\n" + "".join(f"{k},\n,{k * k}\n" for k in range(9))), "--missing", "drop-rows"
        )
        self.follow(
            self.file("t.csv", as_text("w," + HEADER, [f"{k - 1},{row}" for k, row in enumerate(MARK_ROWS)])),
            "--weights",
            "w",
        )


class Survey(TrustCase):
    def test_em_matches_lavaan(self):
        flags = ["--columns", "A1,A2,A3,A4,A5", "--missing", "em", *EXACT, "--print", "covariance"]
        covariance = self.matrix("fit", EXTRA_DATA / "personality.csv", *flags)
        found = [covariance[j][j] for j in range(5)] + covariance[0][1:]
        for value, published in zip(
            found, [1.981, 1.373, 1.693, 2.187, 1.582, -0.561, -0.486, -0.305, -0.320], strict=True
        ):
            self.assertAlmostEqual(value, published, delta=0.0005)

    def test_all_rows_are_used(self):
        self.assertIn(
            "2800 rows", self.output("fit", EXTRA_DATA / "personality.csv", "--missing", "em", "--tails", "auto")
        )


if __name__ == "__main__":
    if sys.argv[3:] == ["Survey"] and not (EXTRA_DATA / "personality.csv").exists():
        sys.exit(77)
    unittest.main(argv=[sys.argv[0], *sys.argv[3:]])
