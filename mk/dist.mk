# Release archives, and a Python wheel with the program of each. The one for this machine
# is built with cgo, which the CUDA back end needs; the others are static and run on the
# CPU. None needs HDF5 or MPI.
PYTHON ?= python3
PLATFORMS ?= linux-amd64 linux-arm64 darwin-amd64 darwin-arm64
NATIVE := $(shell go env GOHOSTOS)-$(shell go env GOHOSTARCH)

.PHONY: dist $(PLATFORMS:%=dist-%)

dist: $(PLATFORMS:%=dist-%)
	cd dist && $(if $(shell command -v sha256sum),sha256sum,shasum -a 256) *.tar.gz *.whl > SHA256SUMS

$(PLATFORMS:%=dist-%): dist-%:
	rm -rf dist/firn-$*
	mkdir -p dist/firn-$*
	GOOS=$(word 1,$(subst -, ,$*)) GOARCH=$(word 2,$(subst -, ,$*)) $(if $(filter $(NATIVE),$*),,CGO_ENABLED=0) \
		go build -trimpath -ldflags=-s -o dist/firn-$*/firn .
	cp -R LICENSE README.md docs configs dist/firn-$*
	tar -C dist --exclude='*.go' -czf dist/firn-$*.tar.gz firn-$*
	FIRN_WHEEL_BINARY="$(CURDIR)/dist/firn-$*/firn" FIRN_WHEEL_PLATFORM=$* \
		$(PYTHON) -m pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir dist .
	rm -rf dist/firn-$*
