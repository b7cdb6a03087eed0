package fakecuda_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/kernels"
	"github.com/firn-nbody/firn/test/fakecuda/ptx"
)

func TestTheManualCountsTheInnerLoops(t *testing.T) {
	manual, err := os.ReadFile("../../docs/gpu.md")
	must(t, err)
	parsed, err := ptx.Parse(kernels.PTX())
	must(t, err)
	for _, k := range parsed {
		loop := k.InnerLoop()
		if loop == nil {
			continue
		}
		var double, single, loads int
		for _, in := range loop {
			switch operation, _, _ := strings.Cut(in.Opcode, "."); {
			case operation == "ld":
				loads++
			case operation == "mov" || operation == "selp":
			case strings.HasSuffix(in.Opcode, ".f64"):
				double++
			case strings.HasSuffix(in.Opcode, ".f32"):
				single++
			}
		}
		if row := fmt.Sprintf("| `%s` | %d | %d | %d | %d |", k.Name, len(loop), double, single, loads); !strings.Contains(string(manual), row) {
			t.Errorf("docs/gpu.md lacks the row\n%s", row)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
