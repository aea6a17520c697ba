// Lints and format-checks the Python files named as arguments. Debian has no ruff, so this drives
// its WebAssembly build, which .ci/lint installs.
const fs = require("fs");
const { Workspace, PositionEncoding } = require("@astral-sh/ruff-wasm-nodejs");

const settings = {
  "line-length": 120,
  "target-version": "py310",
  lint: { select: ["E", "W", "F", "I", "B", "UP", "SIM"] },
};
const ruff = new Workspace(settings, PositionEncoding.Utf16);
for (const path of process.argv.slice(2)) {
  const source = fs.readFileSync(path, "utf8");
  for (const finding of ruff.check(source)) {
    console.error(`${path}:${finding.start_location.row}: ${finding.code} ${finding.message}`);
    process.exitCode = 1;
  }
  if (ruff.format(source) === source) continue;
  if (process.env.FIX) {
    fs.writeFileSync(path, ruff.format(source));
  } else {
    console.error(`${path} is not formatted: run FIX=1 .ci/lint python`);
    process.exitCode = 1;
  }
}
