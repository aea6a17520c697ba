"""Reports, and pictures for a terminal.

Usage: report_test.py PROGRAM EXTRA_DATA_FOLDER [CLASS].
"""

import itertools
import random
import re
import sys
import unittest
import xml.etree.ElementTree as ElementTree

from cli_test import GLUCOSE, MARKS, ROOT
from infer_test import BLOCKS, InferCase

SVG = "{http://www.w3.org/2000/svg}"


def graph_in(page):
    """Each variable's box, and each edge's title."""
    picture = ElementTree.fromstring(re.search(r"class='graph'>.*?(<svg.*?</svg>)", page, re.DOTALL)[1])
    boxes, edges = {}, []
    for group in picture.iter(f"{SVG}g"):
        title, box = group.find(f"{SVG}title").text, group.find(f"{SVG}rect")
        if box is None:
            edges.append(title)
        else:
            boxes[title] = [float(box.get(key)) for key in ["x", "y", "width", "height"]]
    return boxes, edges, [float(picture.get(key)) for key in ["width", "height"]]


class Reports(InferCase):
    def page(self, *arguments):
        return self.output(*arguments, "--report", "-")

    def chain(self, rows, columns):
        draw = random.Random(0)
        lines = [",".join(f"variable{j}" for j in range(columns))]
        for _ in range(rows):
            values = itertools.accumulate(
                range(columns - 1), lambda x, _: 0.7 * x + draw.gauss(0, 1), initial=draw.gauss(0, 1.4)
            )
            lines.append(",".join(f"{value:.4f}" for value in values))
        return self.file("chain.csv", "\n".join(lines))

    def test_findings_come_first_and_most_methods_are_folded_away(self):
        page = self.page("fit", self.file("odd.csv", MARKS.read_text() + "50,50,999,50,50\n"))
        headings = ["Notices", "The graph", "Strongest effects", "One matrix on three scales", "Comparison of scales"]
        self.assertEqual(re.findall("<h2>(.*)</h2>", page), headings)
        self.assertEqual(page.split("Comparison of scales")[1].split("<details>")[0].count("<tr>"), 1 + 5)

    def test_the_picture_is_the_fits_graph_and_the_intervals_are_those_of_infer(self):
        for flags in [[], ["--scale", "pd"], BLOCKS, ["--no-standardize"]]:
            page = self.page("fit", GLUCOSE, "--edges", 6, *flags)
            edges = [
                line.split(",")
                for line in self.output("fit", GLUCOSE, "--edges", 6, *flags, "--print", "edges").split()[1:]
            ]
            boxes, drawn, _ = graph_in(page)
            self.assertEqual(len(boxes), 8)
            self.assertEqual([re.split(" [→–] |:", title)[:2] for title in drawn], [edge[:2] for edge in edges])
            pairs = self.pairs(GLUCOSE, *flags)
            tested = [pairs[edge[0], edge[1]] for edge in edges]
            self.assertEqual(page.count("stroke-dasharray"), sum(pair["q_value"] > 0.05 for pair in tested))
            cells = re.search(r"</svg>\n</td>(.*?)</tr>", page, re.DOTALL)[1]
            for shown, key in zip(
                re.findall("<td>(.*)</td>", cells), ["estimate", "standard_error", "lower", "upper"], strict=False
            ):
                self.assertAlmostEqual(float(shown), tested[0][key], delta=tested[0]["standard_error"] / 100)

    def test_a_fit_without_a_graph_shows_the_tested_one(self):
        tested = graph_in(self.page("infer", MARKS))
        self.assertEqual(len(tested[1]), 7)
        self.assertEqual(graph_in(self.page("fit", MARKS, "--scale", "ledoit-wolf")), tested)
        self.assertEqual(
            graph_in(self.page("compare", GLUCOSE, *BLOCKS)), graph_in(self.page("infer", GLUCOSE, *BLOCKS))
        )

    def test_an_edge_that_an_outlier_reverses_is_dashed(self):
        page = self.page("fit", ROOT / "tests/fixtures/cases/one_outlier.csv")
        self.assertRegex(page, "<title>A → D: -.*stroke-dasharray")

    def test_frequencies_are_not_drawn_as_signs(self):
        page = self.page("infer", MARKS, "--stability", "--false-edges", 5)
        self.assertTrue(graph_in(page)[1])
        self.assertNotIn("#c96a0b", page)

    def test_long_names_keep_their_ends(self):
        header = ",".join(f"How satisfied are you with your {thing}" for thing in ["job", "home", "pay", "life", "car"])
        page = self.page("infer", self.file("long.csv", header + "\n" + MARKS.read_text().split("\n", 1)[1]))
        self.assertRegex(page, "<td>How[^<]*…[^<]*your pay → How[^<]*your life</td>")

    def test_no_label_of_a_large_graph_is_hidden(self):
        page = self.page("fit", self.chain(20, 226), "--scale", "pd", "--edges", 400, "--ridge", 1)
        boxes, edges, (width, height) = graph_in(page)
        self.assertGreater(len(boxes), 150)
        self.assertIn(f"Drawn are the {len(edges)} strongest", page)
        for x, y, across, down in boxes.values():
            self.assertTrue(0 <= x <= width - across and 0 <= y <= height - down)
        for a, b in itertools.combinations(boxes.values(), 2):
            self.assertTrue(any(a[k] + a[k + 2] < b[k] or b[k] + b[k + 2] < a[k] for k in range(2)))

    def test_a_report_says_why_it_has_no_intervals(self):
        self.output("fit", MARKS, "--save", self.folder / "model.json")
        for reason, arguments in {
            "saved model": [self.folder / "model.json"],
            "no standard errors": [MARKS, "--scale", "o"],
            "common factors": [MARKS, "--factors", 1, "--edges", 2],
            "--stability": [self.chain(10, 14), "--edges", 5],
        }.items():
            self.assertRegex(self.page("fit", *arguments), f"There are no intervals: .*{reason}")

    def test_a_slow_comparison_must_be_asked_for(self):
        data = self.chain(30, 13)
        self.assertNotIn("graphical-lasso", self.page("fit", data))
        self.assertIn("graphical-lasso", self.page("fit", data, "--compare"))


class Terminal(InferCase):
    def test_each_selected_edge_has_an_arrow_and_a_bar(self):
        _, graph, table, _ = self.output(
            "infer", MARKS, "--order", "algebra,vectors,mechanics,analysis,statistics"
        ).split("\n\n")
        names = [line.split()[0] for line in graph.splitlines()]
        columns = ["".join(column) for column in itertools.zip_longest(*graph.splitlines(), fillvalue=" ")]
        drawn = {
            (names[marks.index("●")], names[re.search("[▲▼]", marks).start()]) for marks in columns if "●" in marks
        }
        rows = sorted(table.splitlines()[1:], key=lambda row: float(row.split()[3]))
        self.assertEqual(drawn, {tuple(row.split()[:3:2]) for row in rows})
        places = [row.index("●") for row in rows]
        self.assertEqual(places, sorted(places))
        self.assertLess(places[0], places[-1])


if __name__ == "__main__":
    unittest.main(argv=[sys.argv[0], *sys.argv[3:]])
