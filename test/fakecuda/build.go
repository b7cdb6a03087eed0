package fakecuda

import (
	"crypto/sha256"
	"embed"
	"fmt"
	"hash/fnv"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/test/fakecuda/ptx"
)

// The translator is embedded only so that a change to it renews the cache.
//
//go:embed build.go driver ptx/*.go
var sources embed.FS

// Compile prepares the stand-in to load a module, and returns the library's
// path. Results are cached in the temporary folder, by hash.
func Compile(t testing.TB, module string) string {
	t.Helper()
	if _, err := exec.LookPath("gcc"); err != nil || !available {
		t.Skip("the stand-in CUDA driver needs Linux, cgo and gcc")
	}
	library, err := build(module)
	if err != nil {
		t.Fatal(err)
	}
	return library
}

func build(module string) (string, error) {
	folder, err := cacheFolder()
	if err != nil {
		return "", err
	}
	library := filepath.Join(folder, "libcuda.so.1")
	err = compile(library, func(string) ([]string, error) {
		return []string{"-Wl,-soname,libcuda.so.1", "-fvisibility=hidden", "-Wall", "devices.c", "streams.c", "-ldl", "-lpthread"}, nil
	})
	if err != nil {
		return "", err
	}
	hash := fnv.New64a()
	hash.Write([]byte(module))
	return library, compile(fmt.Sprintf("%s.%016x", library, hash.Sum64()), func(work string) ([]string, error) {
		code, err := ptx.Translate(module)
		if err != nil {
			return nil, err
		}
		flags := []string{"-fwrapv", "-ffp-contract=off", "-fno-math-errno", "module.c", "-lm"}
		if runtime.GOARCH == "amd64" {
			flags = append(flags, "-march=native") // for the fused multiply-add
		}
		return flags, os.WriteFile(filepath.Join(work, "module.c"), []byte(code), 0o600)
	})
}

func cacheFolder() (string, error) {
	hash := sha256.New()
	err := fs.WalkDir(sources, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasSuffix(path, "_test.go") {
			return err
		}
		text, err := sources.ReadFile(path)
		hash.Write(text)
		return err
	})
	if err != nil {
		return "", err
	}
	folder := filepath.Join(os.TempDir(), fmt.Sprintf("firn-fakecuda-%d-%x", os.Getuid(), hash.Sum(nil)[:8]))
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return "", err
	}
	// Code is loaded from here, and only the folder's owner can change its mode.
	return folder, os.Chmod(folder, 0o700)
}

// compile builds a shared library unless it exists. prepare may add files to the
// working folder, and returns gcc's arguments. Test processes may race to do this.
func compile(output string, prepare func(work string) ([]string, error)) error {
	if _, err := os.Stat(output); err == nil {
		return nil
	}
	work, err := os.MkdirTemp(filepath.Dir(output), "work")
	if err != nil {
		return err
	}
	defer os.RemoveAll(work)
	if err := os.CopyFS(work, sources); err != nil {
		return err
	}
	folder := filepath.Join(work, "driver")
	arguments, err := prepare(folder)
	if err != nil {
		return err
	}
	gcc := exec.Command("gcc", append([]string{"-O1", "-shared", "-fPIC", "-o", "out.so"}, arguments...)...)
	gcc.Dir = folder
	if messages, err := gcc.CombinedOutput(); err != nil {
		return fmt.Errorf("compiling %s: %w\n%s", output, err, messages)
	}
	return os.Rename(filepath.Join(folder, "out.so"), output)
}
