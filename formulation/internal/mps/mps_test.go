package mps

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"strings"
	"testing"

	"wpmec/formulation/internal/language"
)

const free = `* every section
NAME every
OBJSENSE
    MAX
ROWS
 N gain
 L less
 G more
 E same
 E below
 N spare
COLUMNS
 x gain 1 less 2
 x spare 9
 y more 1.5D1 same -1
 z below 1
 u gain -1
 v gain 0
 w gain 0
RHS
 rhs gain 7 less 10
 rhs more 1 same 3
 other same 99
RANGES
 less 4 more -2
 same 1 below -5
BOUNDS
 UP b x 4
 LO b x -1e30
 FX b y 2
 FR b z
 UP b u -3
 MI b v
 PL b w
QUADOBJ
 x x -2
 y x 1
ENDATA
`

const everything = "true -7 [{x -Inf 4 1} {y 2 2 0} {z -Inf +Inf 0} {u -Inf -3 -1} {v -Inf +Inf 0} {w 0 +Inf 0}] " +
	"less[6 10][{0 2}] more[1 3][{1 15}] same[3 4][{1 -1}] below[-5 0][{2 1}] [{0 0 -1} {0 1 1}]"

func digest(p *Problem) string {
	var b strings.Builder
	var columns []string
	for _, c := range p.Columns {
		columns = append(columns, fmt.Sprintf("{%s %v %v %v}", c.Name, c.Lower, c.Upper, c.Cost))
	}
	fmt.Fprintf(&b, "%v %v %v ", p.Maximize, p.Constant, columns)
	for _, r := range p.Rows {
		fmt.Fprintf(&b, "%s[%v %v]%v ", r.Name, r.Lower, r.Upper, r.Entries)
	}
	return b.String() + fmt.Sprint(p.Products)
}

func read(content string) (*Problem, error) {
	unpacked, err := language.Unpack("a.mps", []byte(content))
	if err != nil {
		return nil, err
	}
	return Read("a.mps", unpacked)
}

func edit(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(free) }

func gzipped(content string) string {
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	z.Write([]byte(content))
	z.Close()
	return packed.String()
}

func TestSpellingsAgree(t *testing.T) {
	for name, content := range map[string]string{
		"free":           free,
		"gzip":           gzipped(free),
		"crlf and bom":   "\ufeff" + edit("\n", "\r\n"),
		"tabs":           edit(" ", "\t"),
		"unindented":     edit("\n ", "\n", "   MAX", "MAX"),
		"sense inline":   edit("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"),
		"both triangles": edit("QUADOBJ", "QMATRIX\n x y 1"),
	} {
		if p, err := read(content); err != nil || digest(p) != everything || len(p.Notes) != 3 {
			t.Errorf("%s: got %+v, %v", name, p, err)
		}
	}
}

func TestFixedColumnsTakeSpacesInNames(t *testing.T) {
	p, err := read(`NAME
ROWS
 N  COST
 L  ROW 1
COLUMNS
    X 1       COST      2.             ROW 1     3.
RHS
              ROW 1     6.
BOUNDS
 UP           X 1       1.
ENDATA`)
	if want := "false 0 [{X 1 0 1 2}] ROW 1[-Inf 6][{0 3}] []"; err != nil || digest(p) != want || len(p.Notes) != 1 {
		t.Errorf("got %+v, %v", p, err)
	}
	if fields := fixedFields(fmt.Sprintf("%-72sd    5", "    R         c         1")); fields != nil {
		t.Errorf("a pair in the sequence field is dropped from %q", fields)
	}
}

func TestALineWithNoSetContinuesTheOneBefore(t *testing.T) {
	for _, content := range []string{
		edit(" other same 99", " other same 99\n below 5"),
		edit(" less 4 more -2", " r less 4 more -2", "below -5", "below -5\n other less 1\n more 7"),
		edit(" PL b w", " PL w\n UP other w 1\n UP v 2"),
	} {
		if p, err := read(content); err != nil || digest(p) != everything {
			t.Errorf("%s: got %+v, %v", content, p, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for content, want := range map[string]string{
		edit(" x spare 9", " M 'MARKER' 'INTORG'\n x spare 9"):         "both between integer markers and outside",
		edit("FR b z", "SC b z 3"):                                     "a.mps:31: the bound type SC",
		edit("QUADOBJ", "SOS"):                                         "the section SOS is not supported",
		edit("QUADOBJ", "QCMATRIX less"):                               "the section QCMATRIX is not supported",
		edit("QUADOBJ", "QMATRIX"):                                     "QMATRIX is not symmetric",
		edit("QUADOBJ", "QUADOBJ\n x y 1"):                             "QUADOBJ takes one triangle",
		edit("ENDATA\n", ""):                                           "without ENDATA",
		edit("x spare 9", "x less 9"):                                  "x has two coefficients in less",
		edit("x spare 9", "x other 9"):                                 "a.mps:14: there is no row other",
		edit("1.5D1", "1,5"):                                           `a.mps:15: "1,5" is not a number`,
		edit("1.5D1", "1D-999"):                                        "beyond the range",
		edit("OBJSENSE\n    MAX", "OBJSENSE"):                          "write OBJSENSE MAX",
		edit("OBJSENSE\n    MAX", "*SENSE:Maximize"):                   "write OBJSENSE MAX",
		edit("RHS\n", "RHS less 4\n"):                                  "starts as a section does",
		edit(" x spare 9", " M MARKER INTEND"):                         "'INTORG' before integer columns",
		edit("PL b w", "BV b x"):                                       "x has two bounds on one side",
		edit("COLUMNS", " L $\nCOLUMNS"):                               "can be no name",
		edit("COLUMNS", "OBJNAME spare\nCOLUMNS"):                      "move it before",
		"ROWS\n N c\nCOLUMNS\n 0 c 1\n 1 c 1\nBOUNDS\n FR 1 0\nENDATA": "may be the set's name or the column",
		edit("1.5D1", "NaN"):                                           "is not a number",
		edit("same 1 below", "r same 1 below"):                         "a.mps:26: RANGES names the set r",
		edit("UP b x", "UP x"):                                         "a.mps:29: BOUNDS names the set b",
		edit("same 1 below", "gain 1 below"):                           "gain is the objective, and takes no range",
		edit("PL b w", "UP b x 5"):                                     "x has two bounds on one side",
		edit("PL b w", "FR b y"):                                       "y has two bounds on one side",
		edit("    MAX", "    MAX\n    MIN"):                            "OBJSENSE is given twice",
		edit("ROWS", "OBJNAME\n gain spare\nROWS"):                     "one name, once",
		gzipped(free)[:90]:                                             "damaged or cut short",
	} {
		if _, err := read(content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestANamedSetAfterABlankOneIsRefused(t *testing.T) {
	content, err := os.ReadFile("testdata/rhs-blank-first-set.mps")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := read(string(content)); err == nil || !strings.Contains(err.Error(), ":11: RHS names the set B2") {
		t.Error(err)
	}
}
