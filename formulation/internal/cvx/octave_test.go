package cvx

import (
	"flag"
	"fmt"
	"math/cmplx"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var (
	octaveDraws = flag.Int("draws", 3000, "how many expressions to compare with Octave")
	octaveSeed  = flag.Uint64("seed", 1, "of the expressions that are compared with Octave")
)

// octaveLoop prints a line for each text: why it fails, or r's class, sizes and elements.
const octaveLoop = `
warning('off', 'all');
for text_ = texts_
  try
    eval(text_{1});
    printf('%d|%s|', islogical(r), sprintf('%d ', size(r)));
    r = double(full(r)(:));
    printf('%.17g ', [real(r), imag(r)].');
    printf('\n');
  catch failure_
    printf('!%s\n', strtok(failure_.message, "\n"));
  end
end
`

var (
	// onlyOctaveTakes matches the reader's refusals of what MATLAB or CVX refuses too.
	onlyOctaveTakes = regexp.MustCompile(strings.Join([]string{
		`(needs a matrix, but is given an array|multiplies arrays) of .*\d+ × \d+ × \d+`, // Octave folds the pages
		`transposes an array of`, // as it does in A' * B
		`an expression or a complex number into a logical array`,
		`needs a square matrix, but is given one of`,            // its trace takes some others
		`puts an array of [1-9][^;]* into a part of [^;]*\b0\b`, // it drops the value
		`\^ [23] is given a complex value`,                      // of a variable
	}, "|"))
	// onlyMATLABTakes matches Octave's refusals of what MATLAB takes: empty arrays of
	// other shapes in an assignment or a concatenation, and the norm 'fro' of several pages.
	onlyMATLABTakes = regexp.MustCompile(`^=: nonconformant arguments \(op1 is (\d+x)*0.*op2 is (\d+x)*0|` +
		`dimensions mismatch \(.*\b(0x\d+|\d+x0)\b|^norm: only valid for 2-D`)
)

func isOctavesOwn(err error) bool { return err != nil && onlyOctaveTakes.MatchString(err.Error()) }

// askOctave returns a line of octaveLoop's for each text.
func askOctave(t *testing.T, names []drawnTerm, texts []string) []string {
	var script strings.Builder
	for _, name := range names {
		fmt.Fprintf(&script, "%s = reshape(%v, %s);\n", name.text, name.values, sizesOf(name.shape))
	}
	script.WriteString("texts_ = {};\n")
	for _, text := range texts {
		fmt.Fprintf(&script, "texts_{end+1} = %q;\n", text)
	}
	file := filepath.Join(t.TempDir(), "drawn.m")
	if err := os.WriteFile(file, []byte(script.String()+octaveLoop), 0o600); err != nil {
		t.Fatal(err)
	}
	var complaints strings.Builder
	octave := exec.CommandContext(t.Context(), "octave-cli", "--quiet", "--norc", "--no-history", file)
	octave.Stderr = &complaints
	out, err := octave.Output()
	lines := slices.Collect(strings.Lines(string(out)))
	if err != nil || len(lines) != len(texts) {
		t.Fatalf("Octave gave %d lines for %d texts: %v\n%s", len(lines), len(texts), err, &complaints)
	}
	return lines
}

func octavesArray(t *testing.T, line string) worked {
	parts := strings.Split(line, "|")
	numbers := func(part string) (all []float64) {
		for field := range strings.FieldsSeq(part) {
			x, err := strconv.ParseFloat(field, 64)
			if err != nil {
				t.Fatal(err)
			}
			all = append(all, x)
		}
		return all
	}
	w := worked{isLogical: parts[0] == "1"}
	for _, length := range numbers(parts[1]) {
		w.shape = append(w.shape, int(length))
	}
	for pair := range slices.Chunk(numbers(parts[2]), 2) {
		w.values = append(w.values, complex(pair[0], pair[1]))
	}
	return w
}

// agrees allows for rounding, by that share of the largest element or of 1.
func (w worked) agrees(want worked, share float64) bool {
	allowed := share * max(1, want.largest())
	return slices.Equal(w.shape, want.shape) && slices.EqualFunc(w.values, want.values, func(x, y complex128) bool {
		return x == y || cmplx.IsNaN(x) && cmplx.IsNaN(y) || cmplx.Abs(x-y) <= allowed && !cmplx.IsInf(x-y)
	})
}

// Try other expressions with -args -draws 50000 -seed 2. A few in 10,000 then meet Octave's own ways
// with empty arrays, such as a prod([], 1) of 1, where MATLAB's is 1 × 0.
func TestDrawnExpressionsMeanWhatTheyDoInOctave(t *testing.T) {
	// Under .ci/run, which installs it, a missing tool is a failure.
	if _, err := exec.LookPath("octave-cli"); err != nil && os.Getenv("WPMEC_NO_SKIP") == "" {
		t.Skip("Octave is not installed")
	}
	d := newTermDrawer(*octaveSeed)
	texts := make([]string, *octaveDraws)
	for k := range texts {
		texts[k] = d.draw()
	}
	var asData, withVariables, invalid int
	for k, line := range askOctave(t, d.names, texts) {
		text := texts[k]
		got, _, err := workOut(text, d.workspace)
		if failure, fails := strings.CutPrefix(strings.TrimSpace(line), "!"); fails {
			if invalid++; err == nil && !onlyMATLABTakes.MatchString(failure) {
				t.Errorf("%q is %v, but Octave says: %s", text, got, failure)
			}
			continue
		}
		if isOctavesOwn(err) {
			invalid++
			continue
		}
		want := octavesArray(t, line)
		// Octave's diff of one logical is an empty logical, though that of several is numbers.
		if err != nil || !got.agrees(want, 1e-11) || got.isLogical != want.isLogical && want.values != nil {
			t.Errorf("%q is %v, %v; Octave has %v", text, got, err, want)
			continue
		}
		asData++
		if declared := d.declared(text); declared != text {
			if got, _, err = workOut(declared, d.workspace); isOctavesOwn(err) {
				continue
			}
			if withVariables++; err != nil || !got.agrees(want, 1e-11) {
				t.Errorf("with variables, %q is %v, %v; Octave has %v", text, got, err, want)
			}
		}
	}
	t.Logf("of %d, %d agree as data, %d were compared with variables too, and %d are refused by one or both",
		len(texts), asData, withVariables, invalid)
	if asData < len(texts)*3/4 || withVariables < len(texts)/3 {
		t.Error("too few were compared")
	}
}
