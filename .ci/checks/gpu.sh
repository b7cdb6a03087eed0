# The committed PTX must be what the CUDA sources compile to.
fresh=$(mktemp)
trap 'rm -f "$fresh"' EXIT
make --silent ptx PTX="$fresh"
if ! cmp -s "$fresh" kernels/firn.ptx; then
	echo "kernels/firn.ptx is out of date: run 'make ptx'" >&2
	exit 1
fi

FIRN_LONG=1 go test -count=1 ./gpu/... ./test/gpu
