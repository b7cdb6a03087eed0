# Each NEON instruction that is written as a word is the one that its comment names.
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
find . -name '*_arm64.s' -exec grep -hP '^\tWORD' {} + | sort -u >"$work/words"
sed -E 's/^\tWORD \$(\w+).*/.inst \1/' "$work/words" | aarch64-linux-gnu-as -o "$work/words.o"
diff <(sed 's|.*// ||' "$work/words") <(aarch64-linux-gnu-objdump -d "$work/words.o" | grep -P '^ +\w+:\t' | cut -f3- | tr '\t' ' ')
echo "$(wc -l <"$work/words") NEON words match their disassembly"

# The NEON kernels match their Go twins, and FROST passes its tests, without cgo.
export CGO_ENABLED=0 GOARCH=arm64
cluster=./integrators/internal/cluster
go vet -trimpath -asmdecl ./cpu $cluster/{nordsieck,groups} ./internal/solvers/{irk,ahl21}
go test -trimpath -vet=off -exec qemu-aarch64 ./cpu $cluster/{nordsieck,frost}
go test -trimpath -vet=off -exec qemu-aarch64 -run Kernels $cluster/groups ./internal/solvers/{irk,ahl21}
