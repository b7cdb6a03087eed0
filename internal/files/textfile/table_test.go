package textfile

import (
	"reflect"
	"slices"
	"strings"
	"testing"
)

// dialects holds one table, saved in many ways.
func dialects() map[string]string {
	return map[string]string{
		"clean":               "a b c\n1 0.5 -3\n4 0.001 6\n",
		"aligned by tabs":     "#A_[pc]\t\tB_[km/s]\t\tC\n1\t\t0.5 -3\n\t4\t0.001\t6",
		"commas":              "A, B, C\n1, .5, -3\n+4,1e-3,6.,\n",
		"quoted":              "\"a\",\"b\",\"c\"\n\"1\",\"0,5\",\"-3\"\n\"4\",\"0,001\",\"6\"\n",
		"semicolons":          "sep=;\na;b;c\n1;0,5;-3\n;;\n4;1,0E-03;6;;\n",
		"tabs, decimal comma": "a\tb (m, s)\tc\n1\t0,5\t-3\n4\t0,001\t6\n",
		"Fortran":             "! a b c\n 1.0D0, 5.0d-1  -3\n 4 1.0-003,6\n",
		"title":               "Run 5 of 12\n\na b c\n\n1 0.5 -3 # first\n% note\n  \n4 0.001 6\n\x1a",
		"units row":           "a,b,c\npc,pc,pc\n1,0.5,-3\n4,0.001,6\n",
		"numbered":            "# columns: 1:a 2:b 3:c\n1 0.5 -3\n4 0.001 6\n",
		"pasted":              "a\u00a0b\u00a0c\n1\u00a00.5\u2009−3\n\ufeff4 0.001 6\n",
		"bars":                "| a | b | c |\n|---|---|---|\n| 1 | 0.5 | -3 |\n| 4 | 0.001 | 6 |\n",
	}
}

func TestDialects(t *testing.T) {
	for name, text := range dialects() {
		table, err := ParseTable(strings.NewReader(text), name)
		if err != nil {
			t.Error(err)
			continue
		}
		if !reflect.DeepEqual(table.Columns, [][]float64{{1, 4}, {0.5, 0.001}, {-3, 6}}) {
			t.Errorf("%s: got %v", name, table.Columns)
		}
		if table.Index("other", "B") != 1 || table.Index("d") != -1 {
			t.Errorf("%s: the header is misread from %+v", name, table.Headings)
		}
	}
}

func TestFaultsNameLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                       "t: no rows",
		"1 2 3\n\n1 2\n":         "t:3: expected 3 columns, as on line 1, but found 2",
		"1 2 3\ntotal 2 3\n":     `t:2: column 1: "total" is not a number`,
		"1 2 3o\n1 2 3\n":        `t:1: column 3: "3o" is not a number`,
		"1 2o\n1 2\n":            `t:1: column 2: "2o" is not a number`,
		"1.0.0 2o 3\n1 2 3\n":    `t:1: column 1`,
		"a b c\nx y 3\n1 2 3\n":  `t:2: column 1: "x" is not a number`,
		"nan nan\n1 2\n":         `t:1: column 1: "nan" is not a finite`,
		"1 1e999\n":              "not a finite",
		"1 0x10 3\n":             "not a number",
		"1 1_0 3\n":              "not a number",
		"1 2020-123 3\n":         "not a number",
		"1,2,3\n1,,3\n":          "t:2: column 2: the value is missing",
		"1\t2\t3\n1\t\t3\n":      "t:2: column 2: the value is missing",
		"1,2,3\n#N/A,2,3\n":      `t:2: column 1: "#N/A"`,
		"#WERT!;2;3\n1;2;3\n":    `t:1: column 1: "#WERT!"`,
		"0.5 2\n1 0x1p3\n":       "not a number",
		"0.5 2\n1 inf\n":         "not a finite",
		"1,2\n\"3,4\n\"5,6\n":    "t:2: a quote opens here",
		"1 2 3\n1 ***** 3\n":     "Fortran writes asterisks",
		"1;2;3\n1.234,5;2;3\n":   "thousands separators",
		"0,5;2;3\n1.234;2;3\n":   `"1.234" on line 2 has a point and "0,5" on line 1 a comma`,
		"1\t2\t3\n1,234\t2\t3\n": `t:2: "1,234" may have a decimal mark or a thousands separator`,
		"1.234;2;3\n":            "may have a decimal mark",
	} {
		_, err := ParseTable(strings.NewReader(text), "t")
		expectError(t, err, want)
	}
	_, err := ParseTable(strings.NewReader("l00 5e-7\n150 2e-9\n"), "t")
	expectError(t, err, `t:1: "l00 5e-7" looks like a row`)
	_, err = ParseTable(strings.NewReader(strings.Repeat("#\n", 1<<19)), "t")
	expectError(t, err, "limit of 16 MiB")
}

func TestRowsWithWords(t *testing.T) {
	for _, text := range []string{
		"name,id\n\"Alpha #1; A, B\",9007199254740993\nb,7.0e0\n",
		"name,id\n\"two\n\"\"lines\"\"\",9007199254740993.0\n3.5\" away,7\n",
		"name,id\nStar #3 &amp; 4,9007199254740993\nb,7 # remark\n",
		"name\tid\nAlpha Cen 2\t9007199254740993\nb\t7\n",
	} {
		rows := NewRows(strings.NewReader(text), "t")
		var ids []int64
		for rows.Next() {
			id, err := rows.Int(1)
			if err != nil {
				t.Fatal(err)
			}
			ids = append(ids, id)
		}
		if rows.Err() != nil || !slices.Equal(ids, []int64{1<<53 + 1, 7}) {
			t.Errorf("%q: got %v, %v", text, ids, rows.Err())
		}
	}
}
