# The plain Go kernels and FROST pass their tests on arm64, without cgo.
CGO_ENABLED=0 GOARCH=arm64 go test -trimpath -vet=off -exec qemu-aarch64 \
  ./cpu ./integrators/internal/cluster/nordsieck ./integrators/internal/cluster/frost
