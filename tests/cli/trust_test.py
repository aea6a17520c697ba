"""The program gives no silent wrong answer and loses nothing.

Usage: trust_test.py PROGRAM EXTRA_DATA_FOLDER [CLASS].
"""

import json
import math
import os
import random
import shlex
import subprocess
import sys
import unittest

from cli_test import EXACT, EXTRA_DATA, MARKS, PROGRAM, ROOT, Case, call, rows_of

CASES = ROOT / "tests/fixtures/cases"
MODEL = ROOT / "tests/fixtures/version-1/ltu.json"


class TrustCase(Case):
    def warned(self, words, *arguments):
        done = call(*arguments)
        self.assertEqual(done.returncode, 0, done.stderr)
        for word in words:
            self.assertIn(word, done.stderr)
        return done.stdout

    def shell(self, flags):
        command = f"{shlex.quote(PROGRAM)} fit {shlex.quote(str(MARKS))} {flags}"
        done = subprocess.run(["bash", "-c", command], cwd=self.folder, text=True, capture_output=True, check=False)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout


class Notices(TrustCase):
    def test_an_outlier_is_named_by_its_line_and_column(self):
        report = self.folder / "report.html"
        flags = ["--print", "covariance", "--report", report]
        printed = self.warned(["line 152, column 'D'"], "fit", CASES / "one_outlier.csv", *flags)
        covariance = [[float(cell) for cell in row[1:]] for row in rows_of(printed)[1:]]
        self.assertAlmostEqual(covariance[0][4] / math.sqrt(covariance[0][0] * covariance[4][4]), 0.7, delta=0.05)
        self.assertIn("line 152", report.read_text())

    def test_the_line_is_the_files_own(self):
        header, *rows = (CASES / "one_outlier.csv").read_text().splitlines()
        gappy = self.file("gappy.csv", "\n".join(["# a comment", header, "1,NA,1,1,1", *rows]))
        self.warned(["line 154, column 'D'"], "fit", gappy, "--missing", "drop-rows")
        columns = zip(*(row.split(",") for row in [header, *rows]), strict=True)
        heading = ",".join(["name", *(f"day{k}" for k in range(len(rows)))])
        turned = self.file("turned.csv", "\n".join([heading, *map(",".join, columns)]))
        self.warned(["field 152, column 'D'"], "fit", turned, "--transpose")

    def test_an_effect_that_is_not_identified_gets_no_number(self):
        fork, model = CASES / "noiseless_fork.csv", self.folder / "model.json"
        self.warned(["'W' duplicates column 'X'"], "fit", fork, "--save", model)
        for source in (fork, model):
            printed = self.warned(["not identified"], "paths", source, "--from", "W", "--to", "Y", "--print", "effects")
            self.assertTrue(all(math.isnan(float(cell)) for cell in rows_of(printed)[1][2:]))
        printed = self.output("paths", fork, "--from", "X", "--to", "Y", "--print", "effects")
        self.assertAlmostEqual(float(rows_of(printed)[1][3]), 0.7, places=6)
        cured = call("fit", fork, "--drop", "W,Y")
        self.assertEqual((cured.returncode, cured.stderr), (0, ""))

    def test_columns_that_sum_to_zero(self):
        for command in (["fit"], ["compare"], ["fit", "--scale", "graphical-lasso"]):
            self.warned(["sum to 0", "more rows would not help"], *command, CASES / "average_reference.csv")

    def test_share_returns_lose_their_first_component(self):
        if not (EXTRA_DATA / "stocks.csv").exists():
            self.skipTest(f"{EXTRA_DATA} has no stocks.csv")
        days = self.file("days.csv", "\n".join((EXTRA_DATA / "stocks.csv").read_text().splitlines()[:151]))
        self.assertRegex(call("fit", days).stderr, r"keeps only 3\d% of the variance along the first principal")

    def test_the_ridge_of_one_wide_factor_is_inside_its_grid(self):
        draw = random.Random(1).gauss
        rows = [[factor + draw(0, 1) for _ in range(3000)] for factor in (draw(0, 0.5) for _ in range(20))]
        wide, model = self.file("wide.csv", "\n".join(",".join(map(str, row)) for row in rows)), self.folder / "m.json"
        self.warned(["first principal component"], "fit", wide, "--save", model)
        saved = json.loads(model.read_text())
        self.assertGreater(max(point["setting"]["ridge"] for point in saved["tuning_curve"]), saved["setting"]["ridge"])
        self.assertGreaterEqual(saved["setting"]["ridge"], 10)

    def test_a_perfect_predictor_coded_as_years(self):
        rows = "".join(f"{'ab'[k % 2]},{2020 + k % 2},{k * k % 7},{k % 5}\n" for k in range(30))
        self.assertIn("error: 0 of 30", self.output("classify", self.file("y.csv", "k,y,u,v\n" + rows), "--label", "k"))


class Flags(TrustCase):
    def test_numbers_are_decimal_and_never_empty(self):
        self.assertEqual(len(rows_of(self.output("fit", MARKS, "--edges", "010", *EXACT[2:], "--print", "edges"))), 11)
        self.assertEqual(self.output("fit", MARKS, "--folds", "09"), self.output("fit", MARKS, "--folds", "9"))
        for flag in ["--threshold", "--ridge", "--edges", "--seed", "--sample-size", "--save", "--scale", "--order"]:
            self.refused([flag], "fit", MARKS, flag, "")
        for flag, value in [("--edges", "2.5"), ("--edges", "9" * 30), ("--seed", "-1"), ("--ridge", "1,5")]:
            self.refused([flag, value], "fit", MARKS, flag, value)

    def test_a_flag_without_effect_gets_a_note(self):
        order = ["--order", "algebra,vectors,mechanics,analysis,statistics"]
        for flags in [
            ["--edges", "2", "--scale", "best"],
            [*order, "--scale", "pd"],
            ["--no-refit", "--scale", "oas"],
            ["--storage", "dense", "--scale", "graphical-lasso"],
            ["--no-standardize", "--scale", "ridge"],
            ["--seed", "1", *EXACT],
            ["--block-threshold", "1", "--scale", "best"],
        ]:
            self.warned([f"note: {flags[0]} "], "fit", MARKS, *flags)
        self.warned(["note: --sample-size ", "note: --transpose "], "fit", MODEL, "--sample-size", "9", "--transpose")
        self.assertEqual(call("fit", MARKS, *order, "--no-refit", "--seed", "1", "--edges", "4").stderr, "")


class Outputs(TrustCase):
    def test_a_redirected_stream_is_added_to(self):
        for flags in ["--save /dev/stdout >> log", "--save /dev/fd/3 3>> log", "--save - >> log", "--save log >> log"]:
            log = self.file("log", "kept\n")
            self.shell(flags)
            kept, saved = log.read_text().split("\n", 1)
            self.assertEqual((kept, json.loads(saved)["rows"], os.listdir(self.folder)), ("kept", 88, ["log"]), flags)
        self.refused(["only one"], "fit", MARKS, "--save", "-", "--report", "-")

    def test_two_process_substitutions(self):
        printed = self.shell("--save >(grep -c tuning_curve) --report >(grep -c '</html>') > /dev/null")
        self.assertEqual(printed, "1\n1\n")

    def test_a_protected_file_and_a_link_stay(self):
        protected = self.file("model.json", "kept")
        protected.chmod(0o444)
        self.refused(["write-protected"], "fit", MARKS, "--save", protected)
        self.assertEqual(protected.read_text(), "kept")
        (self.folder / "link").symlink_to("new.json")
        self.output("fit", MARKS, "--save", self.folder / "link")
        self.assertTrue((self.folder / "link").is_symlink() and (self.folder / "new.json").exists())
        self.refused(["same file"], "fit", MARKS, "--save", self.folder / "link", "--report", self.folder / "new.json")


class Models(TrustCase):
    def test_a_model_without_a_mean(self):
        covariance, model = self.file("s.csv", "a,b\n4,0\n0,1\n"), self.folder / "model.json"
        self.output("fit", covariance, "--sample-size", "50", *EXACT, "--save", model)
        one, two = self.file("one.csv", "a,b\n7,5\n"), self.file("two.csv", "a,b\n7,5\n3,3\n")
        self.refused(["single row", "--mean"], "score", model, one)
        self.assertAlmostEqual(self.matrix("score", model, one, "--mean", "1,1", "--print", "rows")[0][1], 9 + 16)
        # The difference of two rows has twice the covariance.
        self.assertAlmostEqual(self.matrix("score", model, two, "--print", "rows")[0][1], (4 + 4) / 2)
        self.refused(["of its own"], "score", MODEL, MARKS, "--mean", "0")

    def test_ledoit_wolf_of_a_covariance_needs_no_seed(self):
        covariance = self.file("s.csv", self.output("fit", MARKS, *EXACT, "--print", "covariance"))
        flags = ["fit", covariance, "--sample-size", "88", "--scale", "ledoit-wolf", "--print", "precision"]
        self.assertEqual(self.output(*flags, "--seed", "1"), self.output(*flags, "--seed", "2"))

    def test_impossible_values_are_refused(self):
        good = json.loads(MODEL.read_text())
        spectral = json.loads(MODEL.with_name("spectral.json").read_text())
        for bad in [
            good | {"rows": -5},
            good | {"iterations": 2**63},
            good | {"setting": good["setting"] | {"ridge": -1}},
            good | {"variables": ["a"] * 5},
            good | {"matrix": {"rows": [1, 1], "columns": [0, 0], "values": [1, 1]}},
            good | {"inner": {"rows": [1], "columns": [0], "values": [1]}},
            spectral | {"eigenvectors": [2 * entry for entry in spectral["eigenvectors"]]},
        ]:
            self.refused(["damaged"], "fit", self.file("bad.json", json.dumps(bad)))

    def test_hostile_sizes_do_not_hang(self):
        # In quadratic time, each of these would take hours.
        for text in ['{"a":[' + "{}," * 10**6 + "{}]}", json.dumps({str(k): 0 for k in range(10**6)})]:
            self.refused(["not a logcov model"], "fit", self.file("big.json", text), timeout=120)
        self.refused(["too deeply"], "fit", self.file("deep.json", '{"a":' + "[" * 10**6))


if __name__ == "__main__":
    unittest.main(argv=[sys.argv[0], *sys.argv[3:]])
