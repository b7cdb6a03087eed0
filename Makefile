# The hdf5 and mpi tags are added when pkg-config finds their libraries.
TAGS ?= $(shell pkg-config --exists hdf5 2>/dev/null && echo hdf5) $(shell pkg-config --exists mpi-c 2>/dev/null && echo mpi)

.PHONY: firn test lint bench generate

firn:
	go build -tags "$(strip $(TAGS))" -o firn .

test:
	go test ./...

lint:
	go vet -tags "$(strip $(TAGS))" ./...
	golangci-lint run ./...
	cd kernels/internal/asmgen && go vet ./... && golangci-lint run ./...

# Times the kernels and the benchmark cases on one core.
bench: firn
	./firn bench --threads 1
	./firn bench --threads 1 configs/bench/*.toml

# Rewrites the vector assembly.
generate:
	go generate ./cpu ./internal/run/config

-include mk/*.mk
