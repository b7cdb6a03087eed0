# The committed assembly is what the generator writes, and go.mod is tidy.
sums() { find . \( -name '*_amd64.*' -o -name '*_arm64.*' \) -print0 | sort -z | xargs -0 sha256sum; }
before=$(sums)
make generate
if ! diff <(echo "$before") <(sums); then
  echo "The generated assembly was out of date: commit the result of 'make generate'." >&2
  exit 1
fi
go mod tidy -diff
