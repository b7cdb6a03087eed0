// Package foreign names the well-known formats that Firn does not read, and says how to
// convert each. Its descriptions follow the words "this is".
package foreign

import (
	"bytes"
	"encoding/binary"
	"regexp"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/files/textfile"
)

// StartBytes is how much of a file the functions need.
const StartBytes = 1 << 18

const (
	saveArrays  = "numpy.savez(OUT, mass=m, pos=x, vel=v)"
	byAstropy   = "; convert it with astropy.table.Table.read(IN).write('OUT.ecsv'), which keeps its units"
	bySnapprint = "snapprint IN options=m,x,y,z,vx,vy,vz > OUT.txt"
	amuseInput  = "; convert it in AMUSE with write_set_to_file(read_set_from_file(IN"
	amuseOutput = "), 'OUT.txt', 'txt', attribute_names='mass x y z vx vy vz'.split())"
)

// Amuse describes AMUSE's own files, which are HDF5.
const Amuse = "an AMUSE file" + amuseInput + amuseOutput

// ByMark describes a file by its first bytes or its extension, or returns "".
func ByMark(start []byte, extension string) string {
	begins := func(marks ...string) bool {
		return slices.ContainsFunc(marks, func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) })
	}
	switch {
	case extension == "xlsx", extension == "ods", begins("\xd0\xcf\x11\xe0"):
		return "a spreadsheet; save it as CSV"
	case begins("\x93NUMPY"):
		return "a single NumPy array; save it with numpy.savez(path, mass=m, pos=x, vel=v)"
	case begins("\x1f\x8b\x08", "BZh", "\xfd7zXZ", "\x28\xb5\x2f\xfd", "7z\xbc\xaf", "Rar!\x1a"):
		return "a compressed file; unpack it first"
	case begins("SIMPLE  ="):
		return "a FITS file" + byAstropy
	case begins("REBOUND Binary File"):
		return "a REBOUND archive; load it with rebound.Simulation(IN), fill arrays with serialize_particle_data(m=m, xyz=x, vxvyvz=v), and save them with " + saveArrays
	}
	return ""
}

// OfContainer describes a zip or HDF5 file that could not be read, or returns "".
func OfContainer(start []byte) string {
	has := func(text string) bool { return bytes.Contains(start, []byte(text)) }
	switch {
	case bytes.HasPrefix(start, []byte("PK\x03\x04")):
		if has("xl/workbook") || has("xl/worksheets") || has("opendocument.spreadsheet") {
			return "a spreadsheet; save it as CSV"
		}
		if len(start) > 200 && !has(".npy") {
			return "a zip archive, not NumPy's; unpack it first"
		}
	case bytes.HasPrefix(start, []byte("\x89HDF")):
		return ofHDF5(has)
	}
	return ""
}

// OfOther describes a file that failed as a table, or returns "". Its signs are too weak to
// refuse a file by.
func OfOther(start []byte) string {
	if description := ofBinary(start); description != "" {
		return description
	}
	text, err := textfile.Decode(start[:min(len(start), 1<<16)], "")
	if err != nil && len(text) < 100 && hasControlBytes(start) {
		return "a binary file of a kind that Firn does not know; write m x y z vx vy vz as text, or use " + saveArrays
	}
	return ofText(string(text))
}

// hasControlBytes tells binary numbers from text that a crash has filled with zeros.
func hasControlBytes(start []byte) bool {
	return slices.ContainsFunc(start[:min(len(start), 1024)], func(c byte) bool { return c != 0 && c < '\t' })
}

func ofHDF5(has func(string) bool) string {
	switch {
	case has("PartType"), has("Step#"):
		return ""
	case has("AMUSE_INF"), has("0000000001") && has("attributes"):
		return Amuse
	case has("pandas_type"):
		return "a pandas store; convert it with pandas.read_hdf(IN).to_csv('OUT.csv')"
	case has("__astropy_table__"), has("__table_column_meta__"):
		return "an Astropy table in HDF5" + byAstropy
	}
	return ""
}

func ofBinary(start []byte) string {
	const byPandas = "(IN).to_csv('OUT.csv')"
	for _, format := range [...]struct{ mark, description string }{
		{"\x92\x09", "a NEMO snapshot; convert it with " + bySnapprint},
		{"\x92\x0b", "a NEMO snapshot; convert it with " + bySnapprint},
		{"\x09\x92", "a NEMO snapshot; convert it with " + bySnapprint},
		{"\x0b\x92", "a NEMO snapshot; convert it with " + bySnapprint},
		{"PAR1", "a Parquet file; convert it with pandas.read_parquet" + byPandas},
		{"ARROW1", "a Feather file; convert it with pandas.read_feather" + byPandas},
		{"SQLite format 3", "an SQLite database; export its table with sqlite3 -header -csv"},
		{"MATLAB ", "a MATLAB file; save its table as CSV with writetable"},
		{"CDF\x01", "a NetCDF file; convert it with xarray.open_dataset(IN).to_dataframe().to_csv('OUT.csv')"},
		{"CDF\x02", "a NetCDF file; convert it with xarray.open_dataset(IN).to_dataframe().to_csv('OUT.csv')"},
		{"#ASDF", "an ASDF file; open it with asdf.open, and use " + saveArrays},
		{"DAF/SPK", "a SPICE ephemeris; evaluate it at one time, as with jplephem, and write m x y z vx vy vz"},
		{"%PDF-", "a PDF document; copy its table into a text file"},
		{"FIRNCKPT", "a Firn checkpoint; go on with firn resume, or name a file in the run's snapshots folder"},
	} {
		if bytes.HasPrefix(start, []byte(format.mark)) {
			return format.description
		}
	}
	switch {
	case len(start) > 2 && start[0] == 0x80 && start[1] >= 2 && start[1] <= 5:
		return "a Python pickle, which Firn never loads; load it yourself, and use " + saveArrays
	case len(start) > 262 && string(start[257:262]) == "ustar":
		return "a tar archive; unpack it first"
	case isTipsy(start):
		return "a Tipsy snapshot; load it with pynbody.load(IN), and use " + saveArrays
	}
	return ""
}

// isTipsy looks for a time, the count, three dimensions, and the counts of three kinds.
func isTipsy(start []byte) bool {
	return len(start) >= 28 && slices.ContainsFunc([]binary.ByteOrder{binary.LittleEndian, binary.BigEndian}, func(order binary.ByteOrder) bool {
		word := func(k int) uint32 { return order.Uint32(start[8+4*k:]) }
		return word(0) > 0 && word(1) == 3 && word(0) == word(2)+word(3)+word(4)
	})
}

var (
	nemoTablePattern = regexp.MustCompile(`^\s*\d+\n\s*[23]\n\s*\S+\n\s*\S+\n`)
	skyPattern       = regexp.MustCompile(`(?im)^(.*[\s,;|"#])?_?ra(_?(icrs|j2000|deg))?\b.*[\s,;|"]_?dec?(_?(icrs|j2000|deg))?\b`)
	cartesianPattern = regexp.MustCompile(`(?i)\b(v_?x|vel_?x)`)
	elementsPattern  = regexp.MustCompile(`(?im)^(.*[\s,;|"#])?(a|sma)\b.*[\s,;|"](e|ecc)\b.*[\s,;|"](i|inc|incl)\b`)
	twoLinePattern   = regexp.MustCompile(`(?m)^1 [ \d]{5}[UCS] .*\n2 [ \d]{5} `)
	ipacPattern      = regexp.MustCompile(`(?m)^\|( *(double|real|float|int|long|char) *\|){7}`)
	jsonPattern      = regexp.MustCompile(`^(\{\s*"|\[\s*[\[{])`)
	tomlPattern      = regexp.MustCompile(`(?m)^\[(ic|time|integrator)\]`)
)

func ofText(text string) string {
	has := func(part string) bool { return strings.Contains(text, part) }
	text = strings.TrimSpace(text)
	switch {
	case strings.HasPrefix(text, "(Particle"), strings.HasPrefix(text, "(P\n"):
		return "a Starlab snapshot" + amuseInput + ", 'dyn'" + amuseOutput
	case has("set SnapShot"):
		return "a NEMO snapshot as tsf prints it; convert the original with " + bySnapprint
	case nemoTablePattern.MatchString(text):
		return "a NEMO text snapshot, with the masses, positions and velocities in turn; convert it with atos IN SNAP, and then " +
			strings.Replace(bySnapprint, "IN", "SNAP", 1)
	case has("$$SOE"):
		return "a JPL Horizons ephemeris, which follows one body and has no mass; copy one epoch of each body's vectors into a table of m x y z vx vy vz, or into [[ic.bodies]]"
	case has("<VOTABLE"):
		return "a VOTable" + byAstropy
	case ipacPattern.MatchString(text):
		return "an IPAC table; convert it with astropy.table.Table.read(IN, format='ascii.ipac').write('OUT.ecsv')"
	case has("Byte-by-byte Description"):
		return "a journal's machine-readable table; convert it with astropy.table.Table.read(IN, format='ascii.cds').write('OUT.ecsv')"
	case strings.HasPrefix(strings.ToLower(text), "<!doctype html"), strings.HasPrefix(text, "<html"):
		return "a web page; download the raw file instead"
	case strings.HasPrefix(text, "version https://git-lfs"):
		return "a Git LFS pointer; get the file itself with git lfs pull"
	case strings.HasPrefix(text, ")O+_"):
		return "an input file of Mercury; copy its bodies into [[ic.bodies]], which takes elements too"
	case jsonPattern.MatchString(text):
		return "JSON; convert it with pandas.read_json(IN).to_csv('OUT.csv')"
	case tomlPattern.MatchString(text):
		return "a configuration; firn ic writes its bodies to a particle file"
	case has("&INNBODY6"):
		return "the control file of NBODY6++; name the run's dat.10, conf.3 or snap.40 instead"
	case twoLinePattern.MatchString(text):
		return "a set of two-line elements; evaluate them with SGP4, and write m x y z vx vy vz"
	case cartesianPattern.MatchString(text):
		return ""
	case skyPattern.MatchString(text):
		return "a catalogue in sky coordinates; make Cartesian positions and velocities with astropy.coordinates.SkyCoord, and add masses. " +
			"If it has them already, name them with --columns or ic.columns"
	case elementsPattern.MatchString(text):
		return "a table of orbital elements; list the bodies as [[ic.bodies]], which takes elements"
	}
	return ""
}
