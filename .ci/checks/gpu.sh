# The committed PTX must be what the CUDA sources compile to.
fresh=$(mktemp)
trap 'rm -f "$fresh"' EXIT
make --silent ptx PTX="$fresh"
if ! cmp -s "$fresh" kernels/firn.ptx; then
	echo "kernels/firn.ptx is out of date: run 'make ptx'" >&2
	exit 1
fi

# NVIDIA's assembler and disassembler judge the kernels. The counts are those of this version.
tools=${XDG_CACHE_HOME:-$HOME/.cache}/firn/cuda-12.9
if [[ ! -x $tools/bin/nvdisasm ]]; then
	if ! installer=$(command -v micromamba || command -v mamba || command -v conda); then
		echo "The check of the kernels needs micromamba or conda, to install ptxas and nvdisasm." >&2
		exit 1
	fi
	"$installer" create --yes --quiet --prefix "$tools" --override-channels --channel conda-forge cuda-nvcc-tools=12.9 cuda-nvdisasm=12.9
fi

FIRN_CUDA_TOOLS=$tools/bin FIRN_LONG=1 go test -count=1 ./gpu/... ./test/gpu
