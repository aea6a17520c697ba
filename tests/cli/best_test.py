"""The program's factors, tapers and stack.

Usage: best_test.py PROGRAM EXTRA_DATA_FOLDER [CLASS].
"""

import json
import sys
import unittest

from cli_test import EXTRA_DATA, GLUCOSE, MARKS, ROOT, rows_of
from trust_test import TrustCase


class SavingCase(TrustCase):
    def saved(self, *flags):
        """The model's file, after a check that it holds the whole fit."""
        model = self.folder / "model.json"
        covariance = self.output("fit", *flags, "--save", model, "--print", "covariance")
        self.assertEqual(self.output("fit", model, "--print", "covariance"), covariance)
        self.assertEqual(
            len(self.matrix("score", model, flags[0], "--print", "rows")), json.loads(model.read_text())["rows"]
        )
        return json.loads(model.read_text())


class Factors(SavingCase):
    def test_factors_need_version_2_and_tapers_do_not(self):
        for scale in ["pd", "o", "lt", "ltu", "bt", "factor-analysis"]:
            model = self.saved(MARKS, "--scale", scale, "--factors", 2)
            self.assertEqual((model["version"], len(model["loadings"])), (2, 10))
        for scale in ["pd", "ltu", "banded-cholesky"]:
            model = self.saved(MARKS, "--scale", scale, "--bandwidth", 2)
            self.assertEqual((model["version"], model["setting"]["bandwidth"]), (1, 2))

    def test_a_stored_model_is_its_graph_and_its_loadings(self):
        fixture = ROOT / "tests/fixtures/version-2/factors.json"
        loadings = self.matrix("fit", fixture, "--print", "loadings")
        model = json.loads(fixture.read_text())
        del model["loadings"], model["setting"]["factors"]
        graph = self.matrix("fit", self.file("graph.json", json.dumps(model)), "--print", "covariance")
        for i, row in enumerate(self.matrix("fit", fixture, "--print", "covariance")):
            for j, value in enumerate(row):
                self.assertAlmostEqual(value, graph[i][j] + loadings[i][0] * loadings[j][0], delta=1e-9)
        model["loadings"] = [1, 2, 3]
        self.refused(["damaged"], "fit", self.file("cut.json", json.dumps(model)))

    def test_the_summary_and_the_flags(self):
        self.assertIn("share of variance", self.output("fit", MARKS, "--factors", "auto"))
        self.warned(
            ["what the common factors leave"], "paths", MARKS, "--factors", 1, "--from", "vectors", "--to", "algebra"
        )
        self.refused(["no use for --factors"], "fit", MARKS, "--scale", "ridge", "--factors", 1)
        self.refused(["no use for --bandwidth"], "fit", MARKS, "--factors", 1, "--bandwidth", 2)
        self.refused(["needs factors"], "fit", MARKS, "--print", "loadings")


class Stack(SavingCase):
    def test_the_stack_is_saved_as_version_1(self):
        model = self.saved(GLUCOSE, "--scale", "best")
        self.assertEqual((model["method"], model["version"]), ("stack", 1))

    def test_the_summary_has_the_rankings_weights(self):
        ranking = rows_of(self.output("compare", GLUCOSE, "--print", "ranking"))[1:]
        name, *_, weight = max(ranking, key=lambda row: float(row[4]))
        self.assertIn(f"{name} {float(weight):.2f}", self.output("fit", GLUCOSE, "--scale", "best"))


class WildUnits(TrustCase):
    def test_the_stack_of_the_tumours_fits_its_own_rows(self):
        tumours, model = EXTRA_DATA / "tumours.csv", self.folder / "model.json"
        if not tumours.exists():
            self.skipTest(f"{EXTRA_DATA} has no tumours.csv")

        def own_loss(scale):
            self.output("fit", tumours, "--scale", scale, "--save", model)
            return -sum(row[0] for row in self.matrix("score", model, tumours, "--print", "rows")) / (300 * 30)

        # No covariance does better on these rows than their own.
        self.assertLess(own_loss("best"), own_loss("sample") + 0.05)


if __name__ == "__main__":
    unittest.main(argv=[sys.argv[0], *sys.argv[3:]])
