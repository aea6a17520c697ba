"""The manual's links lead somewhere, and the output that it shows is the program's.

Usage: manual_test.py PROGRAM.
"""

import pathlib
import re
import shlex
import subprocess
import sys
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]
PAGES = {page: page.read_text(encoding="utf-8") for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}


def anchors(text):
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", text)}


def agree(shown, printed):
    """A tuned number may differ in its last digits on another processor."""
    try:
        return abs(float(shown) - float(printed)) <= 0.01
    except ValueError:
        return shown == printed


def begins(shown, printed):
    return len(shown) <= len(printed) and all(map(agree, shown, printed))


class Manual(unittest.TestCase):
    def test_links(self):
        for page, text in PAGES.items():
            prose = re.sub(r"(?s)```.*?```", "", text)
            for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose):
                with self.subTest(page=page.name, path=path, anchor=anchor):
                    target = (page.parent / path).resolve() if path else page
                    self.assertTrue(target.exists())
                    self.assertTrue(not anchor or anchor in anchors(PAGES[target]))

    def test_output(self):
        sessions = "".join(re.findall(r"(?s)```console(\n.*?)```", "".join(PAGES.values()))).split("\n$ ")[1:]
        self.assertTrue(sessions)
        for command, *lines in map(str.splitlines, sessions):
            arguments = [sys.argv[1], *shlex.split(command)[1:]]
            output = subprocess.run(arguments, cwd=ROOT, encoding="utf-8", capture_output=True, check=True).stdout
            for line in lines:
                with self.subTest(command=command, line=line):
                    self.assertTrue(any(begins(line.split(), printed.split()) for printed in output.splitlines()))


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
