package offload

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/kernels"
)

// nvidia runs ptxas or nvdisasm from the folder that FIRN_CUDA_TOOLS names.
func nvidia(t *testing.T, tool string, arguments ...string) string {
	folder := os.Getenv("FIRN_CUDA_TOOLS")
	if folder == "" {
		t.Skip("set FIRN_CUDA_TOOLS to a folder with ptxas and nvdisasm, as .ci/checks/gpu.sh does")
	}
	output, err := exec.Command(filepath.Join(folder, tool), arguments...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v: %s", tool, err, output)
	}
	return string(output)
}

func assemble(t *testing.T, capability int) (cubin, log string) {
	source := filepath.Join(t.TempDir(), "firn.ptx")
	must(t, os.WriteFile(source, []byte(kernels.PTX()), 0o600))
	cubin = source + ".cubin"
	return cubin, nvidia(t, "ptxas", "-v", fmt.Sprint("-arch=sm_", capability), source, "-o", cubin)
}

func TestMachineCodeHasNoSpills(t *testing.T) {
	for _, capability := range []int{60, 70, 75, 80, 86, 89, 90, 100, 120} {
		_, log := assemble(t, capability)
		clean := strings.Count(log, " 0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads")
		if clean != strings.Count(kernels.PTX(), ".entry ") {
			t.Errorf("sm_%d keeps values in local memory:\n%s", capability, log)
		}
	}
}

// instruction is a line of the disassembly, with those that may follow it.
type instruction struct {
	opcode string
	next   []int
}

func disassembled(listing, name string) []instruction {
	_, text, _ := strings.Cut(listing, "\n.text."+name+":\n")
	text, _, _ = strings.Cut(text, "//-----")
	statement := regexp.MustCompile(`^\s+/\*[0-9a-f]+\*/\s+(@\S+ )?([A-Z0-9_.]+)(.*);`)
	label := regexp.MustCompile(`\.L_x_\d+`)
	var code []instruction
	places, jumps := map[string]int{}, map[int]string{}
	for line := range strings.Lines(text) {
		m := statement.FindStringSubmatch(line)
		if m == nil {
			places[strings.TrimSuffix(line, ":\n")] = len(code)
			continue
		}
		in, branch := instruction{opcode: m[2]}, strings.HasPrefix(m[2], "BRA")
		if branch {
			jumps[len(code)] = label.FindString(m[3])
		}
		if conditional := m[1] != "" || strings.Contains(m[3], ","); conditional || !branch && m[2] != "EXIT" {
			in.next = []int{len(code) + 1}
		}
		code = append(code, in)
	}
	for from, to := range jumps {
		code[from].next = append(code[from].next, places[to])
	}
	return code
}

// shortestCycle returns the opcodes on the shortest way from an instruction back to it.
func shortestCycle(code []instruction, start int) (opcodes []string) {
	before := map[int]int{}
	for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
		for _, next := range code[queue[0]].next {
			if _, seen := before[next]; !seen && next < len(code) {
				before[next], queue = queue[0], append(queue, next)
			}
		}
	}
	for at, found := before[start]; found; at, found = before[at], at != start {
		opcodes = append(opcodes, code[at].opcode)
	}
	return opcodes
}

func count(opcodes []string, prefixes ...string) (n float64) {
	for _, opcode := range opcodes {
		if slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(opcode, prefix) }) {
			n++
		}
	}
	return n
}

// An ordinary pair takes the shortest way round the loop over shared memory that has the most roots.
func TestMachineInstructionsForAPair(t *testing.T) {
	cubin, _ := assemble(t, 80)
	listing := nvidia(t, "nvdisasm", "-c", cubin)
	manual, err := os.ReadFile("../../../docs/gpu.md")
	must(t, err)
	most := map[string]float64{"regular_mixed": 38, "regular": 48}
	for _, k := range pairKernels() {
		var loop []string
		code := disassembled(listing, k.name)
		for start, in := range code {
			if !strings.HasPrefix(in.opcode, "LDS") {
				continue
			}
			if cycle := shortestCycle(code, start); count(cycle, "MUFU.RSQ") > count(loop, "MUFU.RSQ") {
				loop = cycle
			}
		}
		pairs := count(loop, "MUFU.RSQ")
		all, single := float64(len(loop))/pairs, count(loop, "FADD", "FMUL", "FFMA")/pairs
		double := count(loop, "DADD", "DMUL", "DFMA", "DSETP", "F2F") / pairs
		row := func(all, double, single float64) string {
			return fmt.Sprintf("| `%s` | %.1f | %.0f | %.0f |", k.name, all, double, single)
		}
		if got := row(all, double, single); got != row(k.all, k.double, k.single) || !strings.Contains(string(manual), got) {
			t.Errorf("speed.go and docs/gpu.md should have\n%s", got)
		}
		if count(loop, "BRA") > float64(1+k.width) {
			t.Errorf("%s branches between its pairs, so the shortest way may not be the ordinary one", k.name)
		}
		if limit, set := most[k.name]; set && !(all <= limit) || single > 0 && double > 0 {
			t.Errorf("%s takes %.1f instructions for a pair, %.1f of them in double precision", k.name, all, double)
		}
	}
}
