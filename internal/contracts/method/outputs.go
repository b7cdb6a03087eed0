package method

// Grouper is an Integrator that follows tight groups in relative coordinates.
type Grouper interface {
	// GroupsAt returns the groups in the state that StateAt(t) has just written.
	GroupsAt(t float64) []Group
}

// Group gives its members relative to their centre of mass, with the digits that
// absolute coordinates lose. With relativity, Pos is relative to one of the closest two.
type Group struct {
	Members  []int // indices into Setup.Particles
	Pos, Vel [][3]float64

	// With relativity, the semi-latus rectum and the eccentricity of its tightest pair, from
	// when that was last wide enough to have them; or else 0.
	Latus, Eccentricity float64
}

// Recorder is an Integrator that logs things that happen between outputs.
type Recorder interface {
	// Tables lists the CSV files that the run keeps for this integrator.
	Tables() []Table

	// Drain returns and forgets the rows up to time t, in order of time. Rows not
	// yet drained belong to the integrator's saved state.
	Drain(t float64) []Row
}

// Table describes the file Name + ".csv". Its first column is "time", and
// Columns follow. The table "events" is shared with the run loop and is always
// as EventTable gives it.
type Table struct {
	Name    string
	Columns []string
}

// EventTable describes events.csv: what happened, to which IDs (separated by
// spaces), and key=value details.
func EventTable() Table { return Table{Name: "events", Columns: []string{"event", "ids", "detail"}} }

// Row is one line of a Table. Each value is a float64, an int64 or a string.
type Row struct {
	Table  string
	Time   float64 // natural units; the run loop converts it
	Values []any
}

// Annotator is an Integrator with more to say about each snapshot.
type Annotator interface {
	// AnnotationsAt returns extra arrays for the snapshot, in the state that
	// StateAt(t) has just written.
	AnnotationsAt(t float64) ([]Array, error)
}

// Archiver is an Integrator that leaves the file name + ".npz" at the end of a run.
type Archiver interface {
	Archive(end float64) (name string, arrays []Array)
}

// Array is a named array in row-major order.
type Array struct {
	Name  string
	Shape []int
	Data  []float64
}

// Accountant is an Integrator whose conserved quantity is not the energy of
// point masses in Setup.Field, such as one with drag or a rotating planet.
type Accountant interface {
	// ConservedAt returns that quantity in the state that StateAt(t) has just
	// written, and false when nothing is conserved.
	ConservedAt(t float64) (value float64, ok bool)
}

// Counter is an Integrator that reports its work in summary.json.
type Counter interface {
	Counts() map[string]int64
}

// Starter is an Integrator whose start takes long enough to show its progress.
type Starter interface {
	// Starting reports whether the start is under way, and how much of its present pass is done.
	Starting() (part float64, starting bool)
}
