package harmonics

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/firn-nbody/firn/internal/files/textfile"
)

const (
	maxHeaderLines = 100_000
	maxFileDegree  = 20_000
)

// ErrTooDetailed is returned for a file whose degree is above MaxDegree, when no lower one is asked for.
var ErrTooDetailed = fmt.Errorf("the field's degree is above the limit of %d", MaxDegree)

// Read reads a static field in the ICGEM format (.gfc), up to a degree; zero
// means the file's own. Errors refer to the text by name.
func Read(r io.Reader, name string, degree int) (Model, error) {
	p := parser{lines: textfile.NewLines(r, name)}
	if err := p.readHeader(); err != nil {
		return Model{}, err
	}
	if degree == 0 || degree > p.fileDegree {
		degree = p.fileDegree
	}
	if degree > MaxDegree {
		return Model{}, fmt.Errorf("%s: %w", name, ErrTooDetailed)
	}
	p.model.Coefficients = NewCoefficients(degree, degree)
	p.lineOf = make([]int, len(p.model.values))
	for p.lines.Next() {
		if fields := words(p.lines.Text()); len(fields) > 0 {
			if err := p.readTerm(fields); err != nil {
				return Model{}, p.lines.Errorf("%w", err)
			}
		}
	}
	if err := p.checkEnd(); err != nil {
		return Model{}, err
	}
	p.model.Coefficients = p.model.Truncate(degree, p.usedOrder)
	return p.model, nil
}

type parser struct {
	lines        *textfile.Lines
	model        Model
	fileDegree   int
	unnormalised bool

	lineOf            []int // of each coefficient kept
	usedOrder         int   // the highest with a coefficient other than zero
	topOrder          int   // the highest in the file
	complete          bool  // whether that order has reached the file's degree
	width, priorWidth int   // of the last two rows
}

func words(line string) []string {
	line, _, _ = strings.Cut(line, "#")
	return strings.Fields(line)
}

// readHeader takes the keywords it needs. Free text may stand above them, so a
// fault counts only if no later line gives the same keyword properly.
func (p *parser) readHeader() error {
	faults := map[string]error{}
	for p.lines.Next() && p.lines.Number() <= maxHeaderLines {
		fields := words(strings.ToLower(p.lines.Text()))
		if len(fields) == 0 {
			continue
		}
		switch key := fields[0]; {
		case strings.HasPrefix(key, "begin_of_head"):
			clear(faults)
			p.model, p.fileDegree, p.unnormalised = Model{}, 0, false
		case strings.HasPrefix(key, "end_of_head"):
			return p.checkHeader(faults)
		case key == "gfc" && len(fields) >= 5 && strings.Trim(fields[1], "0123456789") == "":
			return p.lines.Errorf("a coefficient stands above the line end_of_head")
		case len(fields) > 1:
			if strings.HasSuffix(key, "gravity_constant") {
				key = "earth_gravity_constant"
			}
			if known, err := p.readKeyword(key, fields[1]); err != nil {
				faults[key] = p.lines.Errorf("%s: %w", key, err)
			} else if known {
				faults[key] = nil
			}
		}
	}
	if err := p.lines.Err(); err != nil {
		return err
	}
	return p.lines.Errorf("no line end_of_head so far; the file is empty, cut short or not an ICGEM .gfc file")
}

func (p *parser) readKeyword(key, value string) (known bool, err error) {
	switch key {
	case "earth_gravity_constant":
		p.model.GM, err = positive(value)
	case "radius":
		p.model.Radius, err = positive(value)
	case "max_degree":
		p.fileDegree, err = index(value, maxFileDegree)
	case "norm":
		value = strings.Replace(value, "ised", "ized", 1)
		if p.unnormalised = value == "unnormalized"; !p.unnormalised && value != "fully_normalized" {
			err = fmt.Errorf("%.40q is neither fully_normalized nor unnormalized", value)
		}
	case "product_type":
		if value != "gravity_field" {
			err = fmt.Errorf("%.40q is not gravity_field", value)
		}
	default:
		return false, nil
	}
	return true, err
}

func (p *parser) checkHeader(faults map[string]error) error {
	for _, key := range []string{"product_type", "norm", "earth_gravity_constant", "radius", "max_degree"} {
		fault, given := faults[key]
		if fault != nil {
			return fault
		}
		if !given && key != "product_type" && key != "norm" {
			return p.lines.Errorf("the header ends without %s", key)
		}
	}
	return nil
}

func positive(field string) (float64, error) {
	value, err := textfile.ParseNumber(field)
	if err == nil && value <= 0 {
		err = fmt.Errorf("%.40s is not above 0", field)
	}
	return value, err
}

func index(field string, limit int) (int, error) {
	value, err := strconv.Atoi(field)
	if err != nil || value < 0 || value > limit {
		return 0, fmt.Errorf("%.40q is not a whole number from 0 to %d", field, limit)
	}
	return value, nil
}

func (p *parser) readTerm(fields []string) error {
	switch strings.ToLower(fields[0]) {
	case "gfc":
	case "gfct", "trnd", "dot", "acos", "asin":
		return fmt.Errorf("%s is a term that varies with time, and only static fields are read; evaluate the model at your epoch, or choose a static one", fields[0])
	default:
		return fmt.Errorf("the line starts with %.40q, not gfc", fields[0])
	}
	if len(fields) < 5 {
		return fmt.Errorf("%d columns, but gfc, degree, order, C and S make 5", len(fields))
	}
	n, err := index(fields[1], p.fileDegree)
	if err != nil {
		return fmt.Errorf("degree: %w (max_degree)", err)
	}
	m, err := index(fields[2], n)
	if err != nil {
		return fmt.Errorf("order: %w (the degree)", err)
	}
	c, err := textfile.ParseNumber(fields[3])
	if err != nil {
		return fmt.Errorf("coefficient C: %w", err)
	}
	s, err := textfile.ParseNumber(fields[4])
	if err != nil {
		return fmt.Errorf("coefficient S: %w", err)
	}
	p.width, p.priorWidth = len(fields), p.width
	if m >= p.topOrder {
		p.topOrder, p.complete = m, n == p.fileDegree || m == p.topOrder && p.complete
	}
	if n > p.model.Degree {
		return nil
	}
	return p.keep(n, m, c, s)
}

func (p *parser) keep(n, m int, c, s float64) error {
	line := &p.lineOf[n*(p.model.Order+1)+m]
	if *line > 0 {
		return fmt.Errorf("degree %d, order %d is already given on line %d", n, m, *line)
	}
	*line = p.lines.Number()
	if n == 0 {
		if c != 0 && math.Abs(c-1) > 1e-6 {
			return errors.New("the coefficient of degree 0 must be 1; the mass belongs in the gravity constant")
		}
		return nil
	}
	if p.unnormalised {
		c, s = normalise(c, n, m), normalise(s, n, m)
	}
	if size := math.Hypot(c, s); size > 1 {
		return fmt.Errorf("a normalised coefficient of %.3g is above 1, which no planet has; is an exponent missing?", size)
	}
	if c != 0 || s != 0 {
		p.usedOrder = max(p.usedOrder, m)
	}
	p.model.Set(n, m, c, s)
	return nil
}

func normalise(value float64, n, m int) float64 {
	value /= math.Sqrt(float64(min(m+1, 2) * (2*n + 1)))
	for k := n - m + 1; k <= n+m; k++ {
		value *= math.Sqrt(float64(k))
	}
	return value
}

// checkEnd notices a file that was cut short. Whether it runs by degree or by
// order, a whole one has its highest order at its highest degree. The part that
// is asked for is also whole if its last sectoral term is there.
func (p *parser) checkEnd() error {
	if p.complete && p.topOrder > 1 && p.topOrder == p.fileDegree-1 { // only the last row is lost
		p.topOrder, p.complete = p.fileDegree, false
	}
	switch {
	case p.lines.Err() != nil:
		return p.lines.Err()
	case !p.complete && p.lineOf[len(p.lineOf)-1] == 0:
		return p.lines.Errorf("the file ends without degree %[1]d, order %[2]d, so it seems cut short; ask for a lower degree or, if that term is zero, add the line \"gfc %[1]d %[2]d 0 0\"",
			p.fileDegree, p.topOrder)
	case p.width < p.priorWidth && p.width < 7 && !p.lastIsZero():
		return p.lines.Errorf("the last row has %d columns and the one before has %d, so the file seems cut short", p.width, p.priorWidth)
	}
	return nil
}

func (p *parser) lastIsZero() bool {
	c, s := p.model.Get(p.fileDegree, p.topOrder)
	return c == 0 && s == 0
}
