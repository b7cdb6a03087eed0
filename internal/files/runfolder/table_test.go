package runfolder

import (
	"errors"
	"math"
	"os"
	"testing"
)

func TestRowsAndRewinding(t *testing.T) {
	f, err := Open(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	err = errors.Join(f.Table("t", []string{"a", "b", "c"}),
		f.Append("t", 0.1, int64(-3), math.NaN()), f.Append("t", "=SUM(A1)", `say "a,b"`, "-1 2"))
	mark, errMark := f.Commit()
	err = errors.Join(err, errMark, f.Append("t", "void"))
	_, errFlush := f.Flush()
	warnings, errRewind := f.Rewind(mark)
	err = errors.Join(err, errFlush, errRewind, f.Append("t", 1e-300, math.Inf(1), math.Inf(-1)))
	if _, errFlush = f.Flush(); errors.Join(err, errFlush) != nil || warnings != nil {
		t.Fatal(err, errFlush, warnings)
	}
	const want = "a,b,c\n0.1,-3,nan\n'=SUM(A1),\"say \"\"a,b\"\"\",-1 2\n1e-300,inf,-inf\n"
	if got, _ := os.ReadFile(f.Path("t.csv")); string(got) != want {
		t.Errorf("got\n%s", got)
	}
}
