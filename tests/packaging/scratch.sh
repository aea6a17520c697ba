# Shared by the packaging checks: copies the user's project to "$scratch/source", outside the checkout.

here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
source "$here/../../examples/common/setup.sh"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp -r "$here" "$scratch/source"
