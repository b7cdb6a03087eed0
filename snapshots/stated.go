package snapshots

import (
	"regexp"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/files/textfile"
	"github.com/firn-nbody/firn/internal/files/unit"
)

// This file finds the units that a table states: in its labels, in a row below
// them, in the comments of an ECSV file, or in a line such as "units: Msun, pc, km/s".

// isMcLuster recognises the header that McLuster writes whatever its units.
func isMcLuster(labels []string) bool {
	if len(labels) > 0 && labels[0] == "" { // saved again with an index
		labels = labels[1:]
	}
	fixed := strings.Fields("Mass_[Msun] x_[pc] y_[pc] z_[pc] vx_[km/s] vy_[km/s] vz_[km/s]")
	return len(labels) >= required && slices.EqualFunc(labels[:required], fixed, func(label, own string) bool {
		return strings.EqualFold(strings.TrimLeft(label, "# "), own)
	})
}

// unitOfLabel returns the text of the unit in a label of any name, or "".
func unitOfLabel(label string) string {
	if _, text, known := vocabularyFor(nil).read(label); known {
		return text
	}
	if text := textfile.ColumnUnit(label); text != "" {
		return text
	}
	for at, c := range label {
		if _, isUnit := unit.Parse(label[at+1:]); (c == '_' || c == ' ') && isUnit && len(label[at+1:]) > 1 {
			return label[at+1:]
		}
	}
	return ""
}

func isRowOfUnits(labels []string) bool {
	count := 0
	for _, label := range labels {
		if _, isUnit := unit.Parse(label); isUnit {
			count++
		}
	}
	return count >= 3
}

// withStatedUnits adds to the labels the units that other lines give them. It also
// returns the line of a row of units, or zero.
func withStatedUnits(rows *textfile.Rows, headerLine int, labels []string) (_ []string, unitsLine int) {
	labels = slices.Clone(labels)
	add := func(j int, text string) {
		if text = strings.Trim(text, "[()]-' \""); text != "" && labels[j] != "" && textfile.ColumnUnit(labels[j]) == "" {
			labels[j] += " [" + text + "]"
		}
	}
	declared := ecsvUnits(rows.Headings)
	for j, label := range labels {
		add(j, declared[label])
	}
	for _, heading := range rows.Headings {
		cells := unitCells(heading, len(labels))
		if heading.Line == headerLine || len(cells) > len(labels) || !isRowOfUnits(cells) {
			continue
		}
		// Separators show which cells are empty; blanks do not.
		if len(cells) == len(labels) || heading.Line > headerLine && len(cells) >= required && strings.ContainsAny(heading.Text, ",;|") {
			for j, cell := range cells {
				add(j, cell)
			}
			return labels, heading.Line
		}
	}
	return labels, 0
}

// unitCells splits a line that may be a row of units, in which brackets begin a new cell.
func unitCells(heading textfile.Heading, width int) []string {
	if cells := heading.LabelsFor(width); len(cells) == width || strings.ContainsAny(heading.Text, ",;|") {
		return cells
	}
	if cells := strings.Split(heading.Text, "\t"); len(cells) == width {
		return cells
	}
	if cells := bracketPattern.FindAllString(heading.Text, -1); cells != nil {
		return cells
	}
	return strings.Fields(strings.ReplaceAll(heading.Text, " / ", "/"))
}

var (
	bracketPattern = regexp.MustCompile(`[\[(][^\])]*[\])]`)
	ecsvKeyPattern = regexp.MustCompile(`(?:^|^- |[{,] *)(name|unit): *('[^']*'|"[^"]*"|[^,}]*)`)
	mentionPattern = regexp.MustCompile(`(?i)(?:^|[^\d\s]\s+|[\[(,=:])(k?pc|parsecs?|au|k?m/s|km|kg|m_?sun|solmass|solar mass)\b`)
	listPattern    = regexp.MustCompile(`(?i)^units? *(?:[:=]|are) *(.*)`)
)

// ecsvUnits returns the units by column name. YAML may put an entry on one line or several.
func ecsvUnits(headings []textfile.Heading) map[string]string {
	if !slices.ContainsFunc(headings, func(h textfile.Heading) bool { return h.Comment && strings.HasPrefix(h.Text, "%ECSV") }) {
		return nil
	}
	units := map[string]string{}
	var name, text string
	for _, heading := range headings {
		if strings.HasPrefix(heading.Text, "- ") || strings.HasPrefix(heading.Text, "meta:") {
			name, text = "", ""
		}
		for _, match := range ecsvKeyPattern.FindAllStringSubmatch(heading.Text, -1) {
			value := strings.Trim(match[2], `'" `)
			if match[1] == "name" && name == "" {
				name = value
			} else if match[1] == "unit" && text == "" {
				text = value
			}
		}
		if _, seen := units[name]; !seen && name != "" && text != "" {
			units[name] = text
		}
	}
	return units
}

// readListedUnits looks for a line that gives the units of the whole table. Any other
// that speaks of units gets a warning, since prose cannot be relied on.
func (t *tableReader) readListedUnits() {
	l := t.layout
	for _, heading := range t.rows.Headings {
		if match := listPattern.FindStringSubmatch(strings.TrimRight(heading.Text, ",;.\" ")); match != nil {
			list := match[1]
			if !strings.Contains(list, ",") {
				list = strings.Join(strings.Fields(list), ",")
			}
			if system, err := unit.System(list); err == nil && strings.Contains(list, ",") {
				l.units = [...]string{system.Mass, system.Length, system.Length, system.Length, system.Velocity, system.Velocity, system.Velocity, "", ""}
				if _, isUnit := unit.Parse(system.Time); isUnit && strings.Count(list, ",") == 3 {
					l.units[epoch] = system.Time
				}
				l.unitsLine = heading.Line
				return
			}
		}
	}
	for _, heading := range t.rows.Headings {
		if mentionPattern.MatchString(heading.Text) && !isMcLuster(heading.Labels()) {
			t.snapshot.warn("line %d speaks of units, which were not used: %.60q; write them in the names of the columns, as in x[kpc]", heading.Line, heading.Text)
			return
		}
	}
}
