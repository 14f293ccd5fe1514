// Command plant tests the tests of the trusted core. It plants each bug of bugs.txt
// in turn, without touching the source, and says which test catches it. Run it from
// the project's root. Arguments pick the bugs whose file or text holds one of them.
package main

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

//go:embed bugs.txt
var list string

// bug replaces some text, which stands once in a file of the core.
type bug struct{ file, right, wrong string }

// bugs reads paragraphs of three lines.
func bugs() (all []bug) {
	for paragraph := range strings.SplitSeq(strings.TrimSpace(list), "\n\n") {
		lines := strings.Split(paragraph, "\n")
		all = append(all, bug{filepath.Join("internal/proof", lines[0]), lines[1], lines[2]})
	}
	return all
}

// planted returns the file with the bug.
func (b bug) planted(root string) (string, error) {
	source, err := os.ReadFile(filepath.Join(root, b.file))
	if count := strings.Count(string(source), b.right); err == nil && count != 1 {
		err = fmt.Errorf("%s has %q %d times; bring bugs.txt up to date", b.file, b.right, count)
	}
	return strings.Replace(string(source), b.right, b.wrong, 1), err
}

var failure = regexp.MustCompile(`--- FAIL: (\w+)`)

// caughtBy returns the first test that fails, the quickest packages first, or nothing.
func (b bug) caughtBy(folder string) (string, error) {
	source, err := b.planted(".")
	if err != nil {
		return "", err
	}
	copied := filepath.Join(folder, "planted.go")
	overlay := filepath.Join(folder, "overlay.json")
	replace, _ := json.Marshal(map[string]any{"Replace": map[string]string{b.file: copied}})
	for path, content := range map[string][]byte{copied: []byte(source), overlay: replace} {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			return "", err
		}
	}
	packages := []string{
		"./" + filepath.Dir(b.file), "./internal/proof", "./formulation/internal/expr",
		"./verify/crosscheck", "./verify/general",
	}
	for _, pkg := range slices.Compact(packages) {
		out, err := exec.Command("go", "test", "-vet=off", "-failfast", "-overlay", overlay, pkg).CombinedOutput()
		if name := failure.FindSubmatch(out); name != nil {
			return string(name[1]), nil
		}
		if err != nil {
			return "", fmt.Errorf("%s with %q: %w\n%s", b.file, b.wrong, err, out)
		}
	}
	return "", nil
}

func run(picks []string) (survivors int, err error) {
	folder, err := os.MkdirTemp("", "plant")
	if err != nil {
		return 0, err
	}
	defer os.RemoveAll(folder)
	planted := 0
	for _, b := range bugs() {
		names := func(pick string) bool { return strings.Contains(b.file+b.wrong, pick) }
		if len(picks) > 0 && !slices.ContainsFunc(picks, names) {
			continue
		}
		test, err := b.caughtBy(folder)
		if err != nil {
			return survivors, err
		}
		planted++
		if test == "" {
			test = "SURVIVES"
			survivors++
		}
		fmt.Printf("%-45s %s: %s\n", test, b.file, b.wrong)
	}
	fmt.Printf("%d of %d planted bugs are caught\n", planted-survivors, planted)
	return survivors, nil
}

func main() {
	survivors, err := run(os.Args[1:])
	if err != nil {
		log.Fatal(err)
	}
	if survivors > 0 {
		os.Exit(1)
	}
}
